// Real database servers for one test file each: in a folder of their own, on a free loopback port.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { makeCertificates } from "../support/certificates.js";
import { freePort } from "../support/common.ts";
import { eventually, output, run } from "../support/index.js";

export const PASSWORD = "p@ss/w:rd";

export { freePort };

/** Neither server runs as root, so root lends it the account that Debian's package made. */
function workplace(account) {
  const id = (flag) => Number(execFileSync("id", [flag, account]));
  const owner = process.getuid() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
  const folder = mkdtempSync(path.join(os.tmpdir(), `divegrid-${account}-`));
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  chmodSync(folder, 0o755);
  const options = { ...owner, cwd: folder, env: { PATH: `${process.env.PATH}:/usr/sbin`, LC_ALL: "C.UTF-8" } };
  const exec = (program, args) => execFileSync(program, args, { ...options, stdio: "pipe" });

  makeCertificates(options);

  let child;
  const stop = async (signal) => {
    if (child?.kill(signal)) await once(child, "exit");
  };
  process.on("exit", () => {
    child?.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  const launch = (program, args) => {
    child = spawn(program, args, { ...options, stdio: "ignore" });
  };
  return { exec, launch, stop, file: (name) => path.join(folder, name) };
}

/** Not yet started. Its user `reader` needs a password and TLS. */
export async function postgres() {
  const versions = readdirSync("/usr/lib/postgresql").sort((a, b) => b - a);
  const bin = (name) => path.join("/usr/lib/postgresql", versions[0], "bin", name);
  const { exec, launch, stop, file } = workplace("postgres");
  const port = await freePort();
  exec(bin("initdb"), ["--no-sync", "--username=admin", "--encoding=UTF8", "--pgdata=data"]);
  writeFileSync(
    file("data/pg_hba.conf"),
    "host all admin 127.0.0.1/32 trust\nhostssl all reader 127.0.0.1/32 scram-sha-256\n",
  );
  const settings = {
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    fsync: "off",
    ssl: "on",
    ssl_cert_file: file("server.pem"),
    ssl_key_file: file("server.key"),
    timezone: "Asia/Tokyo",
  };
  const client = ["-X", "-q", "-h", "127.0.0.1", "-p", port, "-U", "admin", "-v", "ON_ERROR_STOP=1"];
  return {
    port,
    file,
    stop: () => stop("SIGINT"),
    sql: (input, database = "postgres") => output(bin("psql"), [...client, database], { input }),
    async start() {
      launch(bin("postgres"), ["-D", "data", ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)]);
      await eventually(async () => (await run(bin("psql"), [...client, "postgres"])).status === 0, "PostgreSQL");
    },
  };
}

/** Not yet started. */
export async function mariadb() {
  const { exec, launch, stop, file } = workplace("mysql");
  const port = await freePort();
  const small = [
    "--innodb-log-file-size=4M",
    "--innodb-buffer-pool-size=16M",
    "--innodb-flush-method=nosync",
    "--debug-no-sync",
  ];
  const common = ["--no-defaults", `--datadir=${file("data")}`, ...small];
  exec("mariadb-install-db", [...common, "--auth-root-authentication-method=normal", "--skip-test-db"]);
  const client = ["--no-defaults", `--socket=${file("socket")}`, "--user=root", "--default-character-set=utf8mb4"];
  return {
    port,
    file,
    stop: () => stop("SIGTERM"),
    sql: (input) => output("mariadb", client, { input }),
    async start({ tls = true } = {}) {
      const certificates = tls
        ? [`--ssl-cert=${file("server.pem")}`, `--ssl-key=${file("server.key")}`]
        : ["--skip-ssl"];
      launch("mariadbd", [
        ...common,
        `--socket=${file("socket")}`,
        "--bind-address=127.0.0.1",
        `--port=${port}`,
        ...certificates,
      ]);
      await eventually(async () => (await run("mariadb", client)).status === 0, "MariaDB");
    },
  };
}
