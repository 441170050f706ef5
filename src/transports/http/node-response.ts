// Writes to a Node response, and notices when its client disconnects.
import type { NodeRequest, NodeResponse, WrappedResponse } from "./node-types.js";
import { addHeaders, type EventStream, type HeaderTable, type HttpResponse } from "./response.js";

declare const Buffer: { byteLength(body: string | Uint8Array): number };

/** Headers whose values are added to those that earlier middleware has set. */
const LIST_HEADERS = ["set-cookie", "vary"];

/** The disconnect listeners of each socket's pipelined calls, which share one `close` listener. */
const pipelined = /* @__PURE__ */ new WeakMap<object, Set<() => void>>();

/** Takes the response over from Fastify, with the headers that Fastify's hooks have set. */
export function hijack(reply: WrappedResponse): NodeResponse {
  reply.hijack();
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}

export function writeResponse(target: NodeResponse, { status, headers, body }: HttpResponse): void {
  if (typeof body === "string") writeWhole(target, status, headers, body);
  else if (!writeHead(target, status, headers)) body?.cancel();
  else if (body) writeEvents(target, body);
  else target.end("");
}

export async function writeThrownResponse(target: NodeResponse, thrown: Response): Promise<void> {
  const body = new Uint8Array(await thrown.arrayBuffer());
  writeWhole(target, thrown.status, addHeaders({}, thrown.headers), body);
}

/** Returns `false` if other code, such as a timeout, has already responded. */
function writeHead(target: NodeResponse, status: number, headers: HeaderTable): boolean {
  if (target.headersSent) return false;
  for (const name of LIST_HEADERS) {
    const own = headers[name];
    const earlier = own && target.getHeader(name);
    if (earlier) headers[name] = [earlier, own].flat().map(String);
  }
  target.writeHead(status, headers);
  return true;
}

function writeWhole(
  target: NodeResponse,
  status: number,
  headers: HeaderTable,
  body: string | Uint8Array,
): void {
  headers["content-length"] = `${Buffer.byteLength(body)}`;
  if (writeHead(target, status, headers)) target.end(body);
}

/** Other code can end the response at any time, and a write after that is an uncaught error. */
function writeEvents(target: NodeResponse, events: EventStream): void {
  const resume = events.start({
    write(text) {
      if (!target.writableEnded) return target.write(text);
      events.cancel();
      return false;
    },
    end(text) {
      if (!target.writableEnded) target.end(text);
    },
    // A response that was ended while it was full neither drains nor closes until its reader reads.
    onHeartbeat() {
      if (target.writableEnded) events.cancel();
    },
  });
  target.on("drain", resume);
}

/** Calls `listener` when the client disconnects, or now if it has. Returns a function that unsubscribes. */
export function onDisconnect(
  request: NodeRequest,
  response: NodeResponse,
  listener: () => void,
): () => void {
  let isSubscribed = true;
  const notify = (): void => {
    if (isSubscribed) listener();
  };
  let listeners: Set<() => void> | undefined;
  if ((response.stream ?? request.socket).destroyed) notify();
  else if (response.socket) response.on("close", notify);
  // A response that waits behind another has no socket yet, so it gets no `close` event.
  else listeners = listenersOf(request.socket).add(notify);

  return () => {
    isSubscribed = false;
    listeners?.delete(notify);
  };
}

function listenersOf(socket: NodeRequest["socket"]): Set<() => void> {
  const known = pipelined.get(socket);
  if (known) return known;
  const listeners = new Set<() => void>();
  pipelined.set(socket, listeners);
  socket.on("close", () => {
    for (const listener of listeners) listener();
  });
  return listeners;
}
