// The command's HTTPS clients, against a server on loopback with an authority of its own.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import https from "node:https";
import path from "node:path";
import { after, test } from "node:test";
import { makeCertificates } from "./support/certificates.js";
import { DIVEGRID, run, scratch } from "./support/index.js";

const folder = scratch();
const file = (name) => path.join(folder, name);
makeCertificates({ cwd: folder });

const site = { type: "Feature", properties: { name: "Reef" }, geometry: { type: "Point", coordinates: [34.5, 28.5] } };
const identity = { key: readFileSync(file("server.key")), cert: readFileSync(file("server.pem")) };
const host = https.createServer(identity, (_, response) =>
  response.end(JSON.stringify({ type: "FeatureCollection", features: [site] })),
);
await once(host.listen(0, "127.0.0.1"), "listening");
after(() => host.close());
const origin = `https://localhost:${host.address().port}`;

const trusting = (authority) => ({ env: { SSL_CERT_FILE: file(authority), NO_PROXY: "localhost" } });

test("an import trusts the authority in SSL_CERT_FILE, and no other", async () => {
  const command = ["import", `${origin}/sites.geojson`, "--db", file("sites.db"), "--json"];
  const refused = await run(DIVEGRID, command, trusting("stranger.pem"));
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /certificate/);
  const { status, stderr } = await run(DIVEGRID, command, trusting("authority.pem"));
  assert.equal(status, 0, stderr);
  await run(DIVEGRID, ["export", "--db", file("sites.db"), "-o", file("sites.csv")]);
  assert.match(readFileSync(file("sites.csv"), "utf8"), /Reef/);
});

test("water from a server with an unknown certificate is refused", async () => {
  const command = ["build", "--water", `${origin}/water.geojson`, "--out", file("release")];
  const { status, stderr } = await run(DIVEGRID, command, trusting("stranger.pem"));
  assert.equal(status, 1);
  assert.match(stderr, /water\.geojson.*certificate/);
});
