// A `Response` that `context` throws to refuse a request. It is often the result of a `fetch`, and
// then some of its headers describe the connection and the bytes that `fetch` received.
import { addHeaders, CONNECTION_HEADER, toHeadersInit } from "./response.js";

/** The first bytes of the content encodings that have a signature. */
const SIGNATURES: ReadonlyMap<string, readonly number[]> = new Map([
  ["gzip", [0x1f, 0x8b]],
  ["x-gzip", [0x1f, 0x8b]],
  ["zstd", [0x28, 0xb5, 0x2f, 0xfd]],
]);

/** `instanceof` would not do: Node adapters replace the global `Response`, so there can be two classes. */
export function isResponse(value: unknown): value is Response {
  const response = value as Response | undefined;
  return typeof response?.status === "number" && typeof response.arrayBuffer === "function";
}

/** `fetch` decompresses the encodings that its runtime knows, but keeps the header that names them. */
function wasDecompressed(response: Response, encoding: string, body: Uint8Array): boolean {
  const outermost = encoding
    .slice(encoding.lastIndexOf(",") + 1)
    .trim()
    .toLowerCase();
  const signature = SIGNATURES.get(outermost);
  if (signature) return signature.some((byte, index) => body[index] !== byte);
  // Only a fetched response has a URL.
  return Boolean(response.url) && (outermost === "br" || outermost === "deflate");
}

/** Returns the response with the `added` headers, and without those that no longer hold. */
export async function prepareThrownResponse(
  thrown: Response,
  added: [string, string][] = [],
): Promise<Response> {
  const { status, statusText } = thrown;
  // The headers of a protocol switch, such as to a WebSocket, are meant for this connection.
  if (status === 101) return thrown;
  const own = [...thrown.headers];
  let kept = own.filter(([name]) => !CONNECTION_HEADER.test(name));
  const encoding = thrown.headers.get("content-encoding");
  if (!encoding && !added.length && kept.length === own.length) return thrown;

  let body: BodyInit | null = thrown.body;
  if (body && encoding) {
    body = await thrown.arrayBuffer();
    if (wasDecompressed(thrown, encoding, new Uint8Array(body)))
      kept = kept.filter(([name]) => name !== "content-encoding" && name !== "content-length");
  }
  const headers = toHeadersInit(addHeaders({}, [...kept, ...added]));
  return new Response(body, { status, statusText, headers });
}
