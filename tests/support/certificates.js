// Certificates for servers on loopback.

import { execFileSync } from "node:child_process";

/**
 * Writes a `.pem` and a `.key` in `options.cwd` for each of `authority`, its `server` for "localhost"
 * alone, and a `stranger` that signed nothing.
 */
export function makeCertificates(options) {
  const request = ["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "2"];
  const certificate = (name, more = []) => {
    const files = ["-keyout", `${name}.key`, "-out", `${name}.pem`];
    execFileSync("openssl", [...request, "-subj", `/CN=${name}`, ...files, ...more], { ...options, stdio: "pipe" });
  };
  certificate("authority");
  certificate("stranger");
  const extensions = ["-addext", "subjectAltName=DNS:localhost", "-addext", "basicConstraints=CA:FALSE"];
  certificate("server", ["-CA", "authority.pem", "-CAkey", "authority.key", ...extensions]);
}
