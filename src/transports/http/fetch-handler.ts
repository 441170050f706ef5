import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import type { None } from "../../types/support.js";
import type { GivenContext } from "../serving/receive.js";
import { type Bindings, readFetchBody } from "./fetch-body.js";
import type { HandlerOptions } from "./options.js";
import { type Answer, createProtocol } from "./protocol.js";
import { toHeadersInit } from "./reply-headers.js";

/** The second argument of `createHttpHandler`. */
export interface HttpHandlerOptions<Context = None> extends HandlerOptions<Context, Request> {}

/** A function of one parameter may have a second with a default, which `reply` must not replace. */
function withoutReply<Context>(options: HttpHandlerOptions<Context>): HttpHandlerOptions<Context> {
  const { context } = options;
  if (typeof context !== "function" || context.length !== 1) return options;
  const ofRequest = context as (request: Request) => GivenContext<Context>;
  return Object.create(options, { context: { value: (request: Request) => ofRequest(request) } });
}

function toResponse({ status, headers, body }: Answer): Response {
  const init = { status, headers: toHeadersInit(headers) };
  return new Response(typeof body === "string" ? body : body.body, init);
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
export function createHttpHandler<Context>(
  gateway: Gateway<Context>,
  options: HttpHandlerOptions<NoInfer<Context>> = {},
): (request: Request) => Promise<Response> {
  const answer = createProtocol("createHttpHandler", gateway, withoutReply(options));

  return async (request, bindings?: Bindings) => {
    const { headers, method, url, signal } = request;
    // Not the request's own signal, which Deno aborts after every answer.
    const controller = new AbortController();
    const unlink = onAbort(signal, () => controller.abort(signal.reason));
    const answered = await answer({
      request,
      method,
      url,
      controller,
      header: (name) => headers.get(name) ?? undefined,
      read: (name, limit) => readFetchBody(name, request, limit, bindings),
    });
    unlink();
    return toResponse(answered);
  };
}
