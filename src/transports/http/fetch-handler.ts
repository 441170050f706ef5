import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import type { None } from "../../types/support.js";
import type { GivenContext } from "../shared/receive.js";
import { readUpTo } from "./body.js";
import { StreamMonitor, toWebStream } from "./fetch-stream.js";
import { inspectAdapter, watchAdapter } from "./hono.js";
import { readNodeBody } from "./node-body.js";
import { bodyAlreadyRead, bodyCutShort, bodyTooLarge, type HttpRequest } from "./request.js";
import { type HttpReply, type HttpResponse, LazyReply, toHeadersInit } from "./response.js";
import { createServer, type ServerOptions } from "./server.js";
import { isResponse } from "./thrown-response.js";

/**
 * The second argument of `context` in `createHttpHandler`. Annotate it to type `args`.
 *
 * @example
 * ```ts
 * import { createHttpHandler, type FetchReply } from "busmap/http";
 * const fetch = createHttpHandler(gateway, {
 *   context(request, reply: FetchReply<[env: { REGION: string }]>) {
 *     reply.headers.set("x-region", reply.args[0].REGION);
 *   },
 * });
 * ```
 */
export interface FetchReply<Args extends readonly unknown[] = unknown[]> extends HttpReply {
  /** What the server passed after the request, such as the `env` and `ctx` of Cloudflare Workers. */
  readonly args: Args;
}

/** The second argument of `createHttpHandler`. */
export interface HttpHandlerOptions<Context = None, Reply = HttpReply> extends ServerOptions {
  /** Returns the call's context. It runs before the body is read; throw a `Response` to refuse. */
  readonly context?: ((request: Request, reply: Reply) => GivenContext<Context>) | undefined;
}

/** The handler requires arguments after the request only if `context` has declared them. */
type FetchHandler<Args extends readonly unknown[]> = unknown[] extends Args
  ? (request: Request) => Promise<Response>
  : (request: Request, ...args: Args) => Promise<Response>;

/**
 * In Node, a `Request` that is garbage-collected no longer follows the signal that it was made with,
 * so each running call keeps its request here. Not on workerd, where a call can vanish without ending.
 */
const watchedRequests = /* @__PURE__ */ createWatchList();

function createWatchList(): Set<Request> | undefined {
  return "WebSocketPair" in globalThis ? undefined : new Set();
}

class LazyFetchReply extends LazyReply implements FetchReply {
  constructor(readonly args: unknown[]) {
    super();
  }
}

/**
 * Serves a gateway as a Fetch-standard handler: `POST <any base>/module.command` with a JSON body.
 *
 * @example
 * ```ts
 * import { serve } from "@hono/node-server";
 * import { createHttpHandler } from "busmap/http";
 * serve({ fetch: createHttpHandler(gateway), hostname: "127.0.0.1", port: 3000 });
 * ```
 */
export function createHttpHandler<Context, Args extends readonly unknown[] = unknown[]>(
  gateway: Gateway<Context>,
  options?: HttpHandlerOptions<NoInfer<Context>, FetchReply<Args>>,
): NoInfer<FetchHandler<Args>>;
export function createHttpHandler<Context>(
  gateway: Gateway<Context>,
  options: HttpHandlerOptions<Context, FetchReply> = {},
): (request: Request, ...args: unknown[]) => Promise<Response> {
  const serve = createServer("createHttpHandler", gateway, options);
  const context = keepDefaults(options.context);
  const monitor = new StreamMonitor();

  return async (request, ...args) => {
    if (monitor.hasOverdue()) await monitor.cancelDropped();
    const reply = new LazyFetchReply(args);
    const getContext = context && (() => context(request, reply));
    const response = await serve(toHttpRequest(request, args[0]), reply, getContext);
    return isResponse(response) ? response : toResponse(response, monitor);
  };
}

/** A function whose `length` is 1 may have a second parameter with a default. `reply` must not replace it. */
function keepDefaults<Result>(
  context: ((request: Request, reply: FetchReply) => Result) | undefined,
): typeof context {
  if (context?.length !== 1) return context;
  return (request) => (context as (request: Request) => Result)(request);
}

function toHttpRequest(request: Request, bindings: unknown): HttpRequest {
  const { method, url } = request;
  return {
    method,
    url,
    // An adapter may build `headers` on first use, and a GET route reads none.
    header: (name) => request.headers.get(name) ?? undefined,
    readBody: (name, limit) => readBody(request, bindings, name, limit),
    onDisconnect: (listener) =>
      watchAdapter(request, bindings, listener) ?? onRequestAbort(request, listener),
  };
}

function onRequestAbort(request: Request, listener: (reason: unknown) => void): () => void {
  const { signal } = request;
  watchedRequests?.add(request);
  const unsubscribe = onAbort(signal, () => {
    watchedRequests?.delete(request);
    listener(signal.reason);
  });
  return () => {
    watchedRequests?.delete(request);
    unsubscribe();
  };
}

function readBody(
  request: Request,
  bindings: unknown,
  name: string,
  limit: number,
): Promise<Uint8Array> {
  if (request.bodyUsed) throw bodyAlreadyRead();
  const { wasRead, unread } = inspectAdapter(request, bindings);
  return unread ? readNodeBody(name, unread, limit) : readWebBody(name, request, limit, wasRead);
}

async function readWebBody(
  name: string,
  request: Request,
  limit: number,
  wasRead: boolean,
): Promise<Uint8Array> {
  const reader = request.body?.getReader();
  const bytes = await readUpTo(limit, async () => (await reader?.read())?.value).catch(() => {
    throw bodyCutShort(name);
  });
  if (!bytes) {
    // The body belongs to the server. If it were cancelled, an adapter could close the socket
    // before the response is written.
    reader?.releaseLock();
    throw bodyTooLarge(name, limit);
  }
  const isExpected = wasRead || Number(request.headers.get("content-length")) > 0;
  if (bytes.length === 0 && isExpected) throw bodyAlreadyRead();
  return bytes;
}

function toResponse({ status, headers, body }: HttpResponse, monitor: StreamMonitor): Response {
  const init = { status, headers: toHeadersInit(headers) };
  return new Response(typeof body === "object" ? toWebStream(body, monitor) : (body ?? null), init);
}
