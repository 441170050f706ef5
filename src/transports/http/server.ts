import { check, errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import { readTypes } from "../../wire/custom-types.js";
import { decodeParsed, decodePayload } from "../../wire/decode.js";
import { type MediaType, mediaTypeOf } from "../../wire/format.js";
import { readStatuses, WRONG_MEDIA_TYPE, WRONG_METHOD } from "../../wire/status.js";
import { checkGateway } from "../shared/check-gateway.js";
import { createStreams } from "../shared/streams.js";
import { bodyTooLarge } from "./body.js";
import type { Exchange } from "./exchange.js";
import type { HandlerOptions } from "./options.js";
import { decodeSegment, lastSegment, mediaProblem } from "./request.js";
import { type Answer, Answering } from "./response.js";
import { runCall } from "./run-call.js";

/** All that the two handlers have in common. A `Response` that it gives is one that `context` threw. */
export function createProtocol<Context, Request>(
  owner: string,
  gateway: Gateway<Context>,
  options: HandlerOptions<Context, Request>,
): (exchange: Exchange<Request>) => Answer | Promise<Answer | Response> {
  const { context, maxBodyBytes = 1024 * 1024, shutdown } = options;
  checkGateway(owner, gateway);
  checkOptionalFunction(owner, "context", context);
  checkCount(owner, "maxBodyBytes", maxBodyBytes);
  const isSignal = shutdown === undefined || typeof shutdown?.aborted === "boolean";
  check(isSignal, owner, "needs shutdown to be an AbortSignal");
  const types = readTypes(owner, options.types);
  const statuses = readStatuses(owner, options.status);
  const settings = { refuse: gateway.refuse, statuses, types };
  const streams = createStreams(owner, gateway, options);
  const server = { gateway, streams };
  if (shutdown) onAbort(shutdown, streams.close);

  const readPayload = async (exchange: Exchange<Request>, name: string): Promise<unknown> => {
    if (Number(exchange.header("content-length")) > maxBodyBytes)
      throw bodyTooLarge(name, maxBodyBytes);
    const body = await exchange.read(name, maxBodyBytes);
    const type = mediaTypeOf(exchange.header("content-type")) as MediaType;
    return "parsed" in body
      ? decodeParsed(name, body.parsed, type, maxBodyBytes, types)
      : decodePayload(name, body, type, maxBodyBytes, types);
  };

  return (exchange) => {
    const { method } = exchange;
    const segment = lastSegment(exchange.url);
    const decoded = decodeSegment(segment);
    const name = decoded ?? segment;
    const answering = new Answering(settings, name, exchange.header("accept"));
    const badRequest = (problem: string, status?: number): Answer =>
      answering.failure(errorAbout("BAD_REQUEST", name, problem), status);

    if (method !== "POST") return badRequest(`was sent with ${method}. Use POST`, WRONG_METHOD);
    const type = exchange.header("content-type");
    const problem = mediaProblem(type, exchange.header("content-encoding"));
    if (problem) return badRequest(problem, WRONG_MEDIA_TYPE);
    if (decoded === undefined) return badRequest("is not valid percent-encoded UTF-8");
    return runCall(server, exchange, answering, {
      name,
      context: context && (() => context(exchange.request, answering.reply)),
      payload: () => readPayload(exchange, name),
    });
  };
}
