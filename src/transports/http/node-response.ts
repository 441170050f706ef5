import type { NodeResponse, WrappedResponse } from "./node-types.js";
import type { Answer } from "./response.js";
import { addHeaders, type HeaderTable } from "./response-headers.js";
import type { EventBody } from "./sse-writer.js";

declare const Buffer: { byteLength(body: string | Uint8Array): number };

/** Headers whose values add to those that earlier middleware has set. */
const LISTS = ["set-cookie", "vary"];

/** Takes the response from Fastify, with the headers that its hooks have set. */
export function takeOver(reply: WrappedResponse): NodeResponse {
  reply.hijack();
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}

/** Tells whether it could: something else, such as a timeout, may have answered first. */
function writeHead(response: NodeResponse, status: number, headers: HeaderTable): boolean {
  if (response.headersSent) return false;
  for (const name of LISTS) {
    const own = headers[name];
    const earlier = own && response.getHeader(name);
    if (earlier) headers[name] = [earlier, own].flat().map(String);
  }
  response.writeHead(status, headers);
  return true;
}

function writeWhole(
  response: NodeResponse,
  status: number,
  headers: HeaderTable,
  body: string | Uint8Array,
): void {
  headers["content-length"] = `${Buffer.byteLength(body)}`;
  if (writeHead(response, status, headers)) response.end(body);
}

function writeEvents(response: NodeResponse, events: EventBody): void {
  const resume = events.start({
    write: (text) => response.write(text),
    end: (text) => response.end(text),
  });
  response.on("drain", resume);
}

export function writeAnswer(response: NodeResponse, { status, headers, body }: Answer): void {
  if (typeof body === "string") writeWhole(response, status, headers, body);
  else if (writeHead(response, status, headers)) writeEvents(response, body);
  else body.leave();
}

export async function writeResponse(response: NodeResponse, thrown: Response): Promise<void> {
  const { "transfer-encoding": _, ...headers } = addHeaders({}, thrown.headers);
  writeWhole(response, thrown.status, headers, new Uint8Array(await thrown.arrayBuffer()));
}
