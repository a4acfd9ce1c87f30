// What holds on every route: errors, CORS, HEAD, validators, limits; and the release's own routes.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { buildRelease, cost, eventually, serve } from "./support/index.js";
import { livePointer, objectKeys, sitesFile, waterFile } from "./support/samples.js";

let server, releaseDir;

before(async () => {
  ({ releaseDir } = await buildRelease({ sites: [sitesFile(40)], water: [waterFile(2)], args: ["--max-zoom", 3] }));
  mkdirSync(path.join(releaseDir, "objects/private"));
  writeFileSync(path.join(releaseDir, "objects/private/notes.txt"), "not a release's");
  server = await serve(releaseDir);
});
after(() => server.close());

test("each failure has the error shape, is not cached, and logs one structured line", async () => {
  for (const [route, method, status, code] of [
    ["/v1/nothing", "GET", 404, "NOT_FOUND"],
    ["/v1/release", "DELETE", 405, "METHOD_NOT_ALLOWED"],
    ["/v1/release?secret=1", "GET", 400, "INVALID_PARAMETER"],
    ["/v1/water/check?lat=91&lng=0", "GET", 400, "INVALID_PARAMETER"],
  ]) {
    const logged = server.logs.length;
    const response = await server.get(route, { method });
    const body = await response.json();
    assert.deepEqual([response.status, body.code, Object.keys(body)], [status, code, ["code", "message", "details"]]);
    assert.equal(response.headers.get("cache-control"), "no-store");
    assert.equal(response.headers.get("access-control-allow-origin"), "*");
    await eventually(() => server.logs.length > logged, "the log line");
    const lines = server.logs.slice(logged).map((line) => JSON.parse(line));
    assert.deepEqual(
      lines.map((line) => [line.status, line.code, line.path]),
      [[status, code, route.split("?")[0]]],
    );
    assert.doesNotMatch(server.logs.at(-1), /secret|91/);
  }
});

test("OPTIONS and a 405 list the methods", async () => {
  const preflight = await server.get("/v1/water/batch", { method: "OPTIONS" });
  assert.deepEqual([preflight.status, preflight.headers.get("access-control-allow-methods")], [204, "POST, OPTIONS"]);
  assert.equal((await server.get("/v1/release", { method: "PUT" })).headers.get("allow"), "GET, HEAD, OPTIONS");
});

test("HEAD and If-None-Match work on every kind of read", async () => {
  const file = `/v1/files/${objectKeys(releaseDir)[0]}`;
  const routes = [
    "/v1/sites?limit=3",
    "/v1/enums",
    "/v1/release",
    "/v1/water/check?lat=1&lng=2",
    "/v1/tiles/sites/0/0/0.mvt",
    file,
  ];
  for (const route of routes) {
    const etag = (await server.get(route)).headers.get("etag");
    const head = await server.get(route, { method: "HEAD" });
    assert.deepEqual([head.status, await head.text(), head.headers.get("etag")], [200, "", etag], route);
    assert.match(head.headers.get("cache-control"), /^public, max-age=\d+/);
    const held = await server.get(route, { headers: { "if-none-match": `"other", ${etag}` } });
    assert.deepEqual([held.status, held.headers.get("etag")], [304, etag], route);
    assert.equal((await server.get("/v1/stats", { headers: { "if-none-match": etag } })).status, 200);
  }
});

test("a 304 from a fresh isolate reads only the pointer and the manifest", async () => {
  const etag = (await server.get("/v1/sites")).headers.get("etag");
  await server.restart();
  const held = await server.get("/v1/sites", { headers: { "if-none-match": etag } });
  assert.deepEqual([held.status, cost(held).reads], [304, 2]);
});

test("/v1/release describes the live release and links to files that are served whole", async () => {
  const release = await (await server.get("/v1/release")).json();
  const { id, built_at } = livePointer(releaseDir);
  assert.deepEqual([release.id, release.built_at, release.counts.sites, release.counts.water], [id, built_at, 40, 2]);
  const files = release.links.filter(({ rel }) => rel !== "self").map(({ href }) => href.split("/v1/files/")[1]);
  for (const key of objectKeys(releaseDir).filter((key) => /\.(fgb|pmtiles)$/.test(key)))
    assert.ok(files.includes(key), key);
  for (const key of files) {
    const served = Buffer.from(await (await server.get(`/v1/files/${key}`)).arrayBuffer());
    assert.ok(served.equals(readFileSync(path.join(releaseDir, key))), key);
  }
});

test("/v1/files honours Range, and reaches nothing else in the bucket", async () => {
  const key = objectKeys(releaseDir).find((key) => key.endsWith(".fgb"));
  const bytes = readFileSync(path.join(releaseDir, key));
  const get = (headers, method) => server.get(`/v1/files/${key}`, { headers, method });
  const part = await get({ range: "bytes=8-99999999" });
  assert.deepEqual(
    [part.status, part.headers.get("content-range")],
    [206, `bytes 8-${bytes.length - 1}/${bytes.length}`],
  );
  assert.ok(Buffer.from(await part.arrayBuffer()).equals(bytes.subarray(8)));
  const past = await get({ range: `bytes=${bytes.length}-` });
  assert.deepEqual([past.status, past.headers.get("content-range")], [416, `bytes */${bytes.length}`]);
  assert.equal((await get({ range: "bytes=0-3", "if-range": '"another"' })).status, 200);
  assert.equal((await get({}, "HEAD")).headers.get("content-length"), String(bytes.length));

  for (const other of [
    "current.json",
    "objects/private/notes.txt",
    "objects%2F..%2Fcurrent.json",
    `objects/a.${"0".repeat(32)}.fgb`,
  ]) {
    assert.equal((await server.get(`/v1/files/${other}`)).status, 404, other);
  }
  truncateSync(path.join(releaseDir, key), 100);
  await server.sync();
  assert.equal((await get({ range: "bytes=0-3" })).status, 503);
  writeFileSync(path.join(releaseDir, key), bytes);
});

test("reads and writes have separate rate limits", async (t) => {
  const limited = await serve(releaseDir, { rateLimits: { READ_LIMITER: 3, WRITE_LIMITER: 1 } });
  t.after(() => limited.close());
  // Twice the limit and one more, as a period may end among the requests.
  const burst = (count, ...request) => Promise.all(Array.from({ length: count }, () => limited.get(...request)));
  const writes = await burst(3, "/v1/cache/evict", { method: "POST" });
  assert.ok(writes.some(({ status }) => status === 429));
  const reads = await burst(7, "/v1/enums");
  assert.ok(reads.filter(({ status }) => status === 200).length >= 3);
  const refused = reads.find(({ status }) => status === 429);
  assert.deepEqual([(await refused.json()).code, refused.headers.get("retry-after")], ["RATE_LIMITED", "60"]);
});

test("warm answers that share their headers keep their own ETags", async () => {
  const tagOf = async (route) => (await server.get(route)).headers.get("etag");
  const routes = ["/v1/sites?limit=1", "/v1/sites?limit=2", "/v1/water/check?lat=1&lng=1", "/v1/nothing"];
  const first = [];
  for (const route of routes) first.push(await tagOf(route));
  assert.equal(new Set(first).size, routes.length);
  assert.equal(first.at(-1), null);
  for (const index of [1, 0, 0, 3, 2, 1]) assert.equal(await tagOf(routes[index]), first[index]);
});

test("the request after a trap gets a new Wasm instance", async (t) => {
  // No input is known to trap, so a stand-in for the request throws where Rust cannot catch.
  const contents = `import worker from "./index.js";
    const broken = { get url() { throw new Error("broken"); } };
    export default { fetch: (request, ...rest) => worker.fetch(request.url.endsWith("/trap") ? broken : request, ...rest) };`;
  const adjust = ([api, ...others]) => {
    const entry = { type: "ESModule", path: path.join(api.modulesRoot, "trapping.js"), contents };
    return [{ ...api, modules: [entry, ...api.modules] }, ...others];
  };
  const own = await serve(releaseDir, { adjust });
  t.after(() => own.close());
  const before = await (await own.get("/v1/sites")).text();
  assert.equal(cost(await own.get("/v1/sites")).reads, 0);
  assert.equal((await own.get("/v1/trap")).status, 500);
  const response = await own.get("/v1/sites");
  assert.equal(await response.text(), before);
  assert.ok(cost(response).reads > 0, "the cache went with the broken instance");
});
