import type { Gateway } from "../../gateway/types.js";
import type { None } from "../../types/support.js";
import type { GivenContext } from "../shared/receive.js";
import { readNodeBody, takeParsedBody } from "./node-body.js";
import { hijack, onDisconnect, writeResponse, writeThrownResponse } from "./node-response.js";
import type {
  FrameworkRequest,
  NodeRequest,
  NodeResponse,
  RawRequest,
  WrappedResponse,
} from "./node-types.js";
import type { HttpRequest } from "./request.js";
import { type HttpReply, LazyReply } from "./response.js";
import { lastSegment } from "./rpc-endpoint.js";
import { createServer, type ServerOptions } from "./server.js";
import { isResponse } from "./thrown-response.js";

/** The second argument of `createNodeHandler`. */
export interface NodeHandlerOptions<Context = None, Request = NodeRequest> extends ServerOptions {
  /** Returns the call's context. It runs before the body is read; throw a `Response` to refuse. */
  readonly context?: ((request: Request, reply: HttpReply) => GivenContext<Context>) | undefined;
}

/** What `createNodeHandler` returns: a listener for node:http, or a route of Express or Fastify. */
export type NodeHandler<Request = NodeRequest> = (
  request: Request,
  response: NodeResponse | WrappedResponse,
) => Promise<void>;

/**
 * Serves a gateway as a listener for node:http, node:http2, Express or Fastify. Annotate the
 * parameter of `context` to get a framework's own request.
 *
 * @example
 * ```ts
 * import { createServer } from "node:http";
 * import { createNodeHandler } from "busmap/node";
 * createServer(createNodeHandler(gateway, { status: { TAKEN: 409 } })).listen(3000, "127.0.0.1");
 * ```
 */
export function createNodeHandler<Context, Request extends NodeRequest = NodeRequest>(
  gateway: Gateway<Context>,
  options: NodeHandlerOptions<NoInfer<Context>, Request> = {},
): NodeHandler<Request> {
  const serve = createServer("createNodeHandler", gateway, options);
  const { context } = options;

  return async (request, output) => {
    const target = "writeHead" in output ? output : hijack(output);
    const httpRequest = toHttpRequest(request, target);
    const reply = new LazyReply();
    try {
      const response = await serve(httpRequest, reply, context && (() => context(request, reply)));
      if (isResponse(response)) await writeThrownResponse(target, response);
      else writeResponse(target, response);
    } catch (error) {
      // node:http ignores a listener's promise, so a rejection would end the process.
      gateway.refuse(error, lastSegment(httpRequest.url));
      target.destroy();
    }
  };
}

function toHttpRequest(request: FrameworkRequest, response: NodeResponse): HttpRequest {
  const raw = ("readableEnded" in request ? request : request.raw) as RawRequest;
  const { method = "", url = "", headers } = raw;
  return {
    method,
    url,
    header: (name) => headers[name] as string | undefined,
    readBody: (name, limit) =>
      raw.readableDidRead
        ? takeParsedBody(name, raw, request.body)
        : readNodeBody(name, raw, limit),
    onDisconnect: (listener) => onDisconnect(raw, response, listener),
  };
}
