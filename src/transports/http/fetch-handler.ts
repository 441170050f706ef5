import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import type { None } from "../../types/support.js";
import type { GivenContext } from "../shared/receive.js";
import { type Bindings, readFetchBody } from "./fetch-body.js";
import { toResponse } from "./fetch-stream.js";
import type { HandlerOptions } from "./options.js";
import { isResponse } from "./run-call.js";
import { createProtocol } from "./server.js";

/** The second argument of `createHttpHandler`. */
export interface HttpHandlerOptions<Context = None> extends HandlerOptions<Context, Request> {}

/** A function of one parameter may have a second with a default, which `reply` must not replace. */
function withoutReply<Context>(options: HttpHandlerOptions<Context>): HttpHandlerOptions<Context> {
  const { context } = options;
  if (typeof context !== "function" || context.length !== 1) return options;
  const ofRequest = context as (request: Request) => GivenContext<Context>;
  return Object.create(options, { context: { value: (request: Request) => ofRequest(request) } });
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
    const { headers, method, url } = request;
    const answered = await answer({
      request,
      method,
      url,
      header: (name) => headers.get(name) ?? undefined,
      read: (name, limit) => readFetchBody(name, request, limit, bindings),
      onGone(listener) {
        const { signal } = request;
        return onAbort(signal, () => listener(signal.reason));
      },
    });
    return isResponse(answered) ? answered : toResponse(answered);
  };
}
