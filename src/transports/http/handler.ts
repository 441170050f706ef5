import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { decodePayload } from "../../wire/decode.js";
import { encodeReply } from "../../wire/encode.js";
import { acceptsRich, type MediaType, mediaTypeOf } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { statusOf, WRONG_MEDIA_TYPE, WRONG_METHOD } from "../../wire/status.js";
import { checkGateway } from "../serving/check-gateway.js";
import { dispatchIncoming, type GivenContext } from "../serving/receive.js";
import { decodeSegment, lastSegment, mediaProblem, readBody } from "./read-request.js";

/** The second argument of `createHttpHandler`. */
export interface HttpHandlerOptions<Context = None> {
  /** Gives the call's context. It runs before the body is read; throw a `Response` to refuse. */
  readonly context?: ((request: Request) => GivenContext<Context>) | undefined;
  /** 1 MiB by default. */
  readonly maxBodyBytes?: number | undefined;
}

/** Not `instanceof`: Node adapters replace the global `Response`, so two classes may be in use. */
function isResponse(value: unknown): value is Response {
  const response = value as Response | undefined;
  return typeof response?.status === "number" && typeof response.arrayBuffer === "function";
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
  { context, maxBodyBytes = 1024 * 1024 }: HttpHandlerOptions<NoInfer<Context>> = {},
): (request: Request) => Promise<Response> {
  checkGateway("createHttpHandler", gateway);
  checkOptionalFunction("createHttpHandler", "context", context);
  checkCount("createHttpHandler", "maxBodyBytes", maxBodyBytes);

  return async (request) => {
    const { headers, method, signal } = request;
    const segment = lastSegment(request.url);
    const decoded = decodeSegment(segment);
    const name = decoded ?? segment;

    const respond = (outcome: Reply, status?: number): Response => {
      const { reply, type, text } = encodeReply(
        gateway,
        name,
        outcome,
        acceptsRich(headers.get("accept")),
      );
      return new Response(text, {
        status: status ?? statusOf(reply),
        headers: {
          "content-type": type,
          "x-content-type-options": "nosniff",
          ...(status === WRONG_METHOD && { allow: "POST" }),
        },
      });
    };
    const badRequest = (problem: string, status?: number): Response =>
      respond(gateway.refuse(errorAbout("BAD_REQUEST", name, problem), name), status);

    if (method !== "POST") return badRequest(`was sent with ${method}. Use POST`, WRONG_METHOD);
    const problem = mediaProblem(headers);
    if (problem) return badRequest(problem, WRONG_MEDIA_TYPE);
    if (decoded === undefined) return badRequest("is not valid percent-encoded UTF-8");

    try {
      const payload = async (): Promise<unknown> => {
        const body = await readBody(name, request, maxBodyBytes);
        const type = mediaTypeOf(headers.get("content-type")) as MediaType;
        return decodePayload(name, body, type, maxBodyBytes);
      };
      const incoming = { name, context: context && (() => context(request)), payload, signal };
      return respond(await dispatchIncoming(gateway, incoming));
    } catch (error) {
      return isResponse(error) ? error : respond(gateway.refuse(error, name));
    }
  };
}
