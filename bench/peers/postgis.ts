// PostGIS, and pygeoapi on it, each set up as its manual advises.

import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { freePort, type LngLat, scratch } from "../../tests/support/common.ts";
import { type Command, daemon, pythonTool, run } from "../support/programs.ts";

const INSTALLED = "/usr/lib/postgresql";

export async function startPostgis() {
  const [folder, port] = [scratch(), await freePort()];
  const [newest = ""] = readdirSync(INSTALLED).sort((a, b) => Number(b) - Number(a));
  const tool = (name: string) => path.join(INSTALLED, newest, "bin", name);
  // PostgreSQL refuses to run as root.
  const asOwner = (...command: Command): Command =>
    process.getuid?.() === 0 ? ["runuser", "-u", "postgres", "--", ...command] : command;
  chmodSync(folder, 0o777);
  const data = path.join(folder, "data");
  await run(asOwner(tool("initdb"), "--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-sync", data));
  const settings = `-p ${port} -h 127.0.0.1 -k ${folder} -c shared_buffers=2GB -c work_mem=64MB -c maintenance_work_mem=1GB -c random_page_cost=1.1 -c jit=off -c fsync=off -c max_wal_size=8GB`;
  await run(asOwner(tool("pg_ctl"), "start", "--wait", "-D", data, "-l", path.join(folder, "log"), "-o", settings));
  process.prependListener("exit", () => {
    const [program, ...args] = asOwner(tool("pg_ctl"), "stop", "-m", "immediate", "-D", data);
    execFileSync(program, args.map(String), { cwd: os.tmpdir() });
  });
  const connection = `host=127.0.0.1 port=${port} user=postgres dbname=postgres`;
  const sql = (statement: string) => run([tool("psql"), connection, "-qAt", "-v", "ON_ERROR_STOP=1", "-c", statement]);
  await sql("CREATE EXTENSION postgis");
  /** Each line of a GeoJSON lines file as a row of `<table>_lines`. */
  const loadLines = async (table: string, file: string) => {
    await sql(`CREATE UNLOGGED TABLE ${table}_lines (line json)`);
    await sql(`\\copy ${table}_lines FROM '${file}' WITH (FORMAT csv, QUOTE e'\\x01', DELIMITER e'\\x02')`);
  };
  return { port, connection, tool, sql, loadLines };
}

export type Postgis = Awaited<ReturnType<typeof startPostgis>>;

/** Loads subdivided water, and gives PostGIS's yes or no for each point, and its rate at them. */
export async function postgisWater({ sql, loadLines, tool, connection }: Postgis, file: string, points: LngLat[]) {
  await loadLines("water", file);
  await sql(`
    CREATE TABLE water AS SELECT class, ST_Subdivide(ST_CollectionExtract(ST_MakeValid(geom), 3), 64) AS geom
    FROM (SELECT line->'properties'->>'class' AS class, ST_GeomFromGeoJSON(line->>'geometry') AS geom FROM water_lines) AS whole;
    CREATE INDEX ON water USING gist (geom);
    CREATE TABLE points (id int PRIMARY KEY, geom geometry);
    INSERT INTO points VALUES ${points.map(([lng, lat], id) => `(${id}, ST_Point(${lng}, ${lat}, 4326))`)};
    ANALYZE`);
  const query = "SELECT EXISTS (SELECT FROM water WHERE ST_Intersects(water.geom, points.geom)) FROM points";
  const script = path.join(scratch(), "check.sql");
  writeFileSync(script, `\\set id random(0, ${points.length - 1})\n${query} WHERE id = :id\n`);
  return {
    answers: (await sql(`${query} ORDER BY id`))
      .trim()
      .split("\n")
      .map((answer) => answer === "t"),
    async rate(seconds: number, clients: number): Promise<number> {
      const said = await run([
        tool("pgbench"),
        "-n",
        "-M",
        "prepared",
        "-c",
        clients,
        "-T",
        seconds,
        "-f",
        script,
        connection,
      ]);
      return Number(/tps = ([\d.]+)/.exec(said)?.[1]);
    },
  };
}

/** Serves the sites from an indexed table under gunicorn, at `url`. */
export async function startPygeoapi({ sql, loadLines, port: databasePort }: Postgis, file: string) {
  await loadLines("sites", file);
  await sql(`
    CREATE TABLE sites AS SELECT properties.*, ST_GeomFromGeoJSON(line->>'geometry')::geometry(Point, 4326) AS geom
    FROM sites_lines, json_to_record(line->'properties') AS properties (
      id text, name text, country_code text, country_name text, region text, sea_mrgid int, sea_name text, environment text,
      topologies jsonb, max_depth real, entry text, level text, difficulty text, tags jsonb, created_at timestamptz, updated_at timestamptz);
    ALTER TABLE sites ADD PRIMARY KEY (id);
    CREATE INDEX sites_geom ON sites USING gist (geom);
    CLUSTER sites USING sites_geom`);
  await sql("VACUUM ANALYZE sites");
  const [folder, port] = [scratch(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const about = { title: "Sites", description: "Sites", keywords: ["sites"] };
  const data = {
    host: "127.0.0.1",
    port: databasePort,
    dbname: "postgres",
    user: "postgres",
    password: "",
    search_path: ["public"],
  };
  const config = {
    server: {
      bind: { host: "127.0.0.1", port },
      url,
      mimetype: "application/json",
      encoding: "utf-8",
      languages: ["en-US"],
      pretty_print: false,
      limits: { default_items: 100, max_items: 1000 },
      map: { url, attribution: "" },
    },
    logging: { level: "ERROR" },
    metadata: {
      identification: { ...about, terms_of_service: url, url },
      license: { name: "MIT", url },
      provider: { name: "bench", url },
      contact: { name: "bench" },
    },
    resources: {
      sites: {
        ...about,
        type: "collection",
        extents: { spatial: { bbox: [-180, -90, 180, 90] } },
        providers: [{ type: "feature", name: "PostgreSQL", data, id_field: "id", table: "sites", geom_field: "geom" }],
      },
    },
  };
  const env = { PYGEOAPI_CONFIG: path.join(folder, "config.yml"), PYGEOAPI_OPENAPI: path.join(folder, "openapi.yml") };
  writeFileSync(env.PYGEOAPI_CONFIG, JSON.stringify(config));
  // Only its /openapi route reads this.
  writeFileSync(env.PYGEOAPI_OPENAPI, "{}");
  const workers = 2 * os.availableParallelism() + 1;
  const gunicorn: Command = [
    pythonTool("gunicorn"),
    "--preload",
    "--workers",
    workers,
    "--bind",
    `127.0.0.1:${port}`,
    "pygeoapi.flask_app:APP",
  ];
  return { url, process: await daemon(gunicorn, `${url}/conformance?f=json`, env) };
}
