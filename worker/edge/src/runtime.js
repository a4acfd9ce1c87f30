// The runtime's requests and responses, in as few calls into it as can be. Each one, a
// `TextDecoder`'s included, costs more than a step of a warm query.

/** @typedef {{ init: ResponseInit & { headers: Headers, encodeBody: string }, tag: string }} Head */

/** @param {Uint8Array} bytes Short, and ASCII. */
const ascii = (bytes) => String.fromCharCode.apply(null, /** @type {any} */ (bytes));

/**
 * @param {Request} request
 * @param {Uint8Array} name
 */
export function header(request, name) {
  return request.headers.get(ascii(name));
}

/**
 * @param {number} status
 * @param {string} headerLines Names and values in turn, one a line.
 * @param {boolean} encoded Whether the body already has its `Content-Encoding`.
 * @returns {Head}
 */
export function head(status, headerLines, encoded) {
  const [lines, headers] = [headerLines.split("\n"), new Headers()];
  for (let i = 0; i + 1 < lines.length; i += 2) headers.append(lines[i] ?? "", lines[i + 1] ?? "");
  return { init: { status, headers, encodeBody: encoded ? "manual" : "automatic" }, tag: "" };
}

/**
 * `Response` copies the headers, and bytes that are a view of Wasm memory.
 *
 * @param {Uint8Array | ReadableStream | undefined} body
 * @param {Head} head
 * @param {Uint8Array} tagBytes The `ETag`, or nothing.
 */
export function respond(body, head, tagBytes) {
  const tag = ascii(tagBytes);
  if (tag !== head.tag) {
    if (tag) head.init.headers.set("etag", tag);
    else head.init.headers.delete("etag");
    head.tag = tag;
  }
  return new Response(/** @type {BodyInit | undefined} */ (body), head.init);
}

/**
 * An object's bytes, or `length` of them from `offset`. Nothing if there is no such object.
 *
 * @param {{ get(key: string, options: object): Promise<Blob | null> }} bucket
 * @param {Uint8Array} key
 * @param {number} offset
 * @param {number | undefined} length
 */
export async function read(bucket, key, offset, length) {
  const object = await bucket.get(ascii(key), length === undefined ? {} : { range: { offset, length } });
  return object ? new Uint8Array(await object.arrayBuffer()) : undefined;
}
