// The replies of routes: plain JSON with no envelope. This format is under the compatibility promise.
import type { ErrorFormat } from "../../../contract/routes/route-table.js";
import type { BusError } from "../../../errors/bus-error.js";
import { clip, errorAbout } from "../../../errors/raise.js";
import { encodeUtf8 } from "../../../wire/bytes.js";
import { encodeItem } from "../../../wire/encode.js";
import { type Encoded, PLAIN } from "../../../wire/format.js";
import { type Reply, type ReplyError, replyWith } from "../../../wire/reply.js";
import { isFailureStatus, statusOfCode } from "../../../wire/status.js";
import { unsentResult } from "../../../wire/unsendable.js";
import type { EndpointOptions } from "../endpoint.js";
import { type HttpRequest, pathOf } from "../request.js";
import { type HttpResponse, jsonResponse } from "../response.js";

export interface RouteOptions extends EndpointOptions {
  readonly errors: ErrorFormat | undefined;
}

type Failure = Extract<Reply, { ok: false }>;

interface EncodedFailure {
  readonly status: number;
  readonly body: Encoded;
  readonly failure: Failure;
}

/** How much of a caller's text an error message repeats. */
export const MAX_ECHOED_LENGTH = 200;

/** HEAD is named as GET, so that its response has the length that a GET would have. */
export function describeRequest({ method, url }: HttpRequest): string {
  return clip(`${method === "HEAD" ? "GET" : method} ${pathOf(url)}`, MAX_ECHOED_LENGTH);
}

/** An unknown path and a command that is not exposed get the same error, which names no command. */
export function notFound(request: HttpRequest): BusError {
  const problem = /\/\/|.\/$/.test(pathOf(request.url))
    ? "matches no route, because it has a trailing or doubled slash"
    : "matches no route, or its command is not exposed or has no handler";
  return errorAbout("NO_HANDLER", describeRequest(request), problem);
}

function applyFormat(errors: ErrorFormat, error: ReplyError): ReturnType<ErrorFormat["format"]> {
  const formatted = errors.format(error);
  if (formatted?.body === undefined) throw new Error("errors.format must return { status, body }.");
  if (formatted.status === undefined || isFailureStatus(formatted.status)) return formatted;
  throw new Error(`errors.format returned the status ${formatted.status}. Use 400 to 599.`);
}

/** The half of an endpoint that encodes replies, whether or not the request matched a route. */
export class RouteReplies {
  constructor(
    readonly name: string,
    protected readonly request: HttpRequest,
    protected readonly options: RouteOptions,
  ) {}

  encodeItem(item: unknown): Encoded {
    return encodeItem(item, false, this.options.types);
  }

  encodeStreamError(reply: Reply): Encoded {
    return this.encodeFailure(reply as Failure).body;
  }

  protected respondWithFailure(reply: Reply, usualStatus?: number): HttpResponse {
    const { status, body, failure } = this.encodeFailure(reply as Failure, usualStatus);
    return this.respond(status, body, failure);
  }

  /** A response to HEAD has the headers of the body, but not the body. */
  protected respond(status: number, body: Encoded, reply: Reply): HttpResponse {
    const response = jsonResponse(status, body, reply);
    if (this.request.method !== "HEAD") return response;
    response.headers["content-length"] = `${encodeUtf8(body.text).length}`;
    return { ...response, body: undefined };
  }

  /** If the failure cannot be sent, or `errors.format` throws, that is reported and sent instead. */
  private encodeFailure(given: Failure, usualStatus?: number): EncodedFailure {
    const isNotFound = given.error.code === "NO_HANDLER";
    try {
      return this.format(
        isNotFound ? (replyWith(notFound(this.request)) as Failure) : given,
        usualStatus,
      );
    } catch (thrown) {
      const failure = unsentResult(this.options, this.name, thrown) as Failure;
      try {
        return this.format(failure);
      } catch {
        // The first error has been reported, and a format that fails again cannot be used.
        const { code, message } = failure.error;
        const text = JSON.stringify({ code, message });
        return { status: statusOfCode(code), body: { type: PLAIN, text }, failure };
      }
    }
  }

  private format(failure: Failure, usualStatus?: number): EncodedFailure {
    const { errors, statuses } = this.options;
    const { code, message, data } = failure.error;
    const error = { code, message, ...(data !== undefined && { data }) };
    const formatted = errors ? applyFormat(errors, error) : { body: error };
    const status = formatted.status ?? usualStatus ?? statusOfCode(code, statuses);
    return { status, body: this.encodeItem(formatted.body), failure };
  }
}
