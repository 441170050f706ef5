// A request to a REST route. It only finds the payload and shapes the reply: server.ts does the rest.
import type { RoutedCommand } from "../../../contract/routes/route-table.js";
import { errorAbout } from "../../../errors/raise.js";
import { isPlain } from "../../../support/objects.js";
import { mediaTypeOf, PLAIN } from "../../../wire/format.js";
import { badBody } from "../../../wire/refusals.js";
import type { Reply } from "../../../wire/reply.js";
import { WRONG_MEDIA_TYPE } from "../../../wire/status.js";
import { unsentResult } from "../../../wire/unsendable.js";
import type { Endpoint, Refusal } from "../endpoint.js";
import { decodeBody, findMediaProblem, type HttpRequest, readLimitedBody } from "../request.js";
import type { HttpResponse } from "../response.js";
import { mayBeForged } from "./cross-site.js";
import { describeRequest, type RouteOptions, RouteReplies } from "./route-replies.js";
import { readUrlInput } from "./url-input.js";

function isRecord(value: unknown): value is object {
  return typeof value === "object" && value !== null && isPlain(value);
}

function emptyResponse(status: number): HttpResponse {
  // HTTP forbids a length at 204. At any other status, the length spares a chunked body.
  return { status, headers: status === 204 ? {} : { "content-length": "0" }, body: undefined };
}

export class RouteEndpoint extends RouteReplies implements Endpoint {
  /** Set if the body turned out to have the wrong type only when it was read. */
  private refusalStatus: number | undefined;

  constructor(
    request: HttpRequest,
    options: RouteOptions,
    private readonly command: RoutedCommand,
    private readonly segments: readonly string[],
  ) {
    super(command.name, request, options);
  }

  get streamStatus(): number {
    return this.command.hasResult ? this.command.status : 200;
  }

  check(): Refusal | undefined {
    const problem = this.command.route.method === "GET" ? undefined : this.findHeaderProblem();
    if (!problem) return undefined;
    return { error: errorAbout("BAD_REQUEST", this.name, problem), status: WRONG_MEDIA_TYPE };
  }

  readPayload(): unknown {
    if (this.command.route.method === "GET") return this.merge(undefined);
    return this.readBody().then((body) => this.merge(body));
  }

  encodeReply(reply: Reply, status?: number): HttpResponse {
    if (!reply.ok) return this.respondWithFailure(reply, status ?? this.refusalStatus);
    const { command } = this;
    if (!command.hasResult) return emptyResponse(command.status);
    try {
      return this.respond(command.status, this.encodeItem(reply.value), reply);
    } catch (error) {
      return this.respondWithFailure(unsentResult(this.options, this.name, error));
    }
  }

  private findHeaderProblem(): string | undefined {
    const { request } = this;
    if (this.isJson() || Number(request.header("content-length")) > 0)
      return findMediaProblem(request);
    if (!mayBeForged(request)) return undefined;
    return `was sent by a page of another origin, so it needs the content-type ${PLAIN}`;
  }

  private isJson(): boolean {
    return mediaTypeOf(this.request.header("content-type")) !== undefined;
  }

  private async readBody(): Promise<unknown> {
    const { request, name, options } = this;
    if (this.isJson() && this.command.payload) return decodeBody(request, name, options);
    // A request with no content-length may have a body too, and only reading it can tell.
    const body = await readLimitedBody(request, name, options.maxBodyBytes);
    if (this.isJson() || (!("parsed" in body) && body.length === 0)) return undefined;
    this.refusalStatus = WRONG_MEDIA_TYPE;
    throw errorAbout("BAD_REQUEST", name, findMediaProblem(request) as string);
  }

  /** The payload is the query, then the body's members, then the path. The later one wins. */
  private merge(body: unknown): unknown {
    const { name, payload, route } = this.command;
    if (!payload) return undefined;
    if (!payload.mayBeObject) return body;
    if (body !== undefined && !isRecord(body)) {
      if (payload.mayBeOther && route.parameters.length === 0) return body;
      throw badBody(name, "is not an object. Send the payload's keys in a JSON object");
    }
    const { url } = this.request;
    const limit = this.options.maxBodyBytes;
    const { query, path } = readUrlInput({ name, payload, route }, url, this.segments, limit);
    return Object.assign(query, body, path);
  }
}

/** A request that matches no route. It is refused in the format of the routes. */
export class RefusedEndpoint extends RouteReplies implements Endpoint {
  constructor(
    request: HttpRequest,
    options: RouteOptions,
    private readonly refusal: Refusal,
  ) {
    super(describeRequest(request), request, options);
  }

  check(): Refusal {
    return this.refusal;
  }

  readPayload(): never {
    throw this.refusal.error;
  }

  encodeReply(reply: Reply, status?: number): HttpResponse {
    return this.respondWithFailure(reply, status);
  }
}
