import type { Gateway } from "../../gateway/types.js";
import type { None } from "../../types/support.js";
import { readNodeBody, takeParsedBody } from "./node-body.js";
import { onCallerGone } from "./node-connection.js";
import { takeOver, writeAnswer, writeResponse } from "./node-response.js";
import type {
  FrameworkRequest,
  NodeRequest,
  NodeResponse,
  RawRequest,
  WrappedResponse,
} from "./node-types.js";
import type { HandlerOptions } from "./options.js";
import { lastSegment } from "./request.js";
import { isResponse } from "./run-call.js";
import { createProtocol } from "./server.js";

/** The second argument of `createNodeHandler`. */
export interface NodeHandlerOptions<Context = None, Request = NodeRequest>
  extends HandlerOptions<Context, Request> {}

/** What `createNodeHandler` gives: a listener of node:http, or a route of Express or Fastify. */
export type NodeHandler<Request = NodeRequest> = (
  request: Request,
  response: NodeResponse | WrappedResponse,
) => Promise<void>;

const unwrap = (request: FrameworkRequest): RawRequest =>
  ("readableEnded" in request ? request : request.raw) as RawRequest;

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
  const answer = createProtocol("createNodeHandler", gateway, options);

  return async (request, reply) => {
    const incoming = unwrap(request);
    const response = "writeHead" in reply ? reply : takeOver(reply);
    const { method = "", url = "", headers } = incoming;
    try {
      const answered = await answer({
        request,
        method,
        url,
        header: (name) => headers[name] as string | undefined,
        read: (name, limit) =>
          incoming.readableDidRead
            ? takeParsedBody(incoming, (request as FrameworkRequest).body)
            : readNodeBody(name, incoming, limit),
        onGone: (listener) => onCallerGone(incoming, response, listener),
      });
      if (isResponse(answered)) await writeResponse(response, answered);
      else writeAnswer(response, answered);
    } catch (error) {
      // node:http ignores a listener's promise, so a rejection would end the process.
      gateway.refuse(error, lastSegment(url));
      response.destroy();
    }
  };
}
