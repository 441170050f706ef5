import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import { decodePayload } from "../../wire/decode.js";
import { encodeReply } from "../../wire/encode.js";
import { acceptsRich, type MediaType, mediaTypeOf, PLAIN, RICH } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { readStatuses, statusOf, WRONG_MEDIA_TYPE, WRONG_METHOD } from "../../wire/status.js";
import { checkGateway } from "../serving/check-gateway.js";
import { dispatchIncoming } from "../serving/receive.js";
import { bodyTooLarge, type Parsed } from "./body.js";
import type { HandlerOptions } from "./options.js";
import { type HeaderTable, LazyReply, toTable } from "./reply-headers.js";
import { decodeSegment, lastSegment, mediaProblem } from "./request-head.js";
import { writeRetryAfter } from "./retry-after.js";

/** One request, whichever server it came through. */
export interface Exchange<Request> {
  /** What `context` is given. */
  readonly request: Request;
  readonly method: string;
  readonly url: string;
  /** Aborted when the caller goes away, and never once the answer is complete. */
  readonly controller: AbortController;
  header(name: string): string | undefined;
  read(name: string, limit: number): Promise<Uint8Array | Parsed> | Uint8Array | Parsed;
}

export interface Answer {
  readonly status: number;
  readonly headers: HeaderTable;
  /** A `Response` is one that `context` threw. */
  readonly body: string | Response;
}

/** What the client of 0.1 sends. It knows a declared error only at 422. */
const FIRST_CLIENT_ACCEPT = `${RICH}, ${PLAIN}`;

/** Not `instanceof`: Node adapters replace the global `Response`, so two classes may be in use. */
function isResponse(value: unknown): value is Response {
  const response = value as Response | undefined;
  return typeof response?.status === "number" && typeof response.arrayBuffer === "function";
}

/** All that the two handlers have in common. What it gives never rejects. */
export function createProtocol<Context, Request>(
  owner: string,
  gateway: Gateway<Context>,
  { context, maxBodyBytes = 1024 * 1024, status }: HandlerOptions<Context, Request>,
): (exchange: Exchange<Request>) => Promise<Answer> {
  checkGateway(owner, gateway);
  checkOptionalFunction(owner, "context", context);
  checkCount(owner, "maxBodyBytes", maxBodyBytes);
  const statuses = readStatuses(owner, status);

  const readPayload = async (exchange: Exchange<Request>, name: string): Promise<unknown> => {
    if (Number(exchange.header("content-length")) > maxBodyBytes)
      throw bodyTooLarge(name, maxBodyBytes);
    const body = await exchange.read(name, maxBodyBytes);
    const type = mediaTypeOf(exchange.header("content-type")) as MediaType;
    const bytes = "parsed" in body ? new TextEncoder().encode(JSON.stringify(body.parsed)) : body;
    return decodePayload(name, bytes, type, maxBodyBytes);
  };

  return async (exchange) => {
    const { request, method, controller } = exchange;
    const segment = lastSegment(exchange.url);
    const decoded = decodeSegment(segment);
    const name = decoded ?? segment;
    const accept = exchange.header("accept");
    const added = new LazyReply();

    const answer = (outcome: Reply, status?: number): Answer => {
      const { reply, type, text } = encodeReply(gateway, name, outcome, acceptsRich(accept));
      const headers: HeaderTable = { "content-type": type, "x-content-type-options": "nosniff" };
      if (status === WRONG_METHOD) headers.allow = "POST";
      const wait = writeRetryAfter(reply);
      if (wait) headers["retry-after"] = wait;
      status ??= statusOf(reply, accept === FIRST_CLIENT_ACCEPT ? undefined : statuses);
      return { status, headers: added.addTo(headers), body: text };
    };
    const badRequest = (problem: string, status?: number): Answer =>
      answer(gateway.refuse(errorAbout("BAD_REQUEST", name, problem), name), status);

    if (method !== "POST") return badRequest(`was sent with ${method}. Use POST`, WRONG_METHOD);
    const problem = mediaProblem(
      exchange.header("content-type"),
      exchange.header("content-encoding"),
    );
    if (problem) return badRequest(problem, WRONG_MEDIA_TYPE);
    if (decoded === undefined) return badRequest("is not valid percent-encoded UTF-8");

    try {
      const reply = await dispatchIncoming(gateway, {
        name,
        context: context && (() => context(request, added)),
        payload: () => readPayload(exchange, name),
        signal: controller.signal,
      });
      return answer(reply);
    } catch (error) {
      if (!isResponse(error)) return answer(gateway.refuse(error, name));
      return { status: error.status, headers: added.addTo(toTable(error.headers)), body: error };
    }
  };
}
