// `POST <any base>/module.command`. This format is under the compatibility promise.
import { errorAbout } from "../../errors/raise.js";
import { encodeItem, encodeReply, toRich } from "../../wire/encode.js";
import { acceptsRich, type Encoded, RICH } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { isHandledByFetch, statusOf, WRONG_MEDIA_TYPE, WRONG_METHOD } from "../../wire/status.js";
import type { Endpoint, EndpointOptions, Refusal } from "./endpoint.js";
import {
  decodeBody,
  decodeSegment,
  findMediaProblem,
  type HttpRequest,
  pathOf,
} from "./request.js";
import { type HttpResponse, jsonResponse } from "./response.js";

/** The exact `Accept` of the 0.1.0 client, which reads no custom type, and a declared error only at 422. */
const FIRST_CLIENT_ACCEPT = "application/vnd.busmap.v1+json, application/json";

/** Returns the last segment of the path, still percent-encoded. */
export function lastSegment(url: string): string {
  const path = pathOf(url);
  let end = path.length;
  while (path[end - 1] === "/") end--;
  return path.slice(path.lastIndexOf("/", end - 1) + 1, end);
}

/** The name is the last segment of the path, the payload is the body, and the reply has its envelope. */
export class RpcEndpoint implements Endpoint {
  readonly name: string;
  private readonly isNameValid: boolean;
  private readonly accept: string | undefined;

  constructor(
    private readonly request: HttpRequest,
    private readonly options: EndpointOptions,
  ) {
    const segment = lastSegment(request.url);
    const decoded = decodeSegment(segment);
    this.name = decoded ?? segment;
    this.isNameValid = decoded !== undefined;
    this.accept = request.header("accept");
  }

  check(): Refusal | undefined {
    const { name, request } = this;
    if (request.method !== "POST") {
      const error = errorAbout("BAD_REQUEST", name, `was sent with ${request.method}. Use POST`);
      return { error, status: WRONG_METHOD, allow: "POST" };
    }
    const problem = findMediaProblem(request);
    if (problem)
      return { error: errorAbout("BAD_REQUEST", name, problem), status: WRONG_MEDIA_TYPE };
    if (this.isNameValid) return undefined;
    return { error: errorAbout("BAD_REQUEST", name, "is not valid percent-encoded UTF-8") };
  }

  readPayload(): Promise<unknown> {
    return decodeBody(this.request, this.name, this.options);
  }

  encodeReply(outcome: Reply, status?: number): HttpResponse {
    const encoded = this.encode(outcome);
    const { reply } = encoded;
    const declared = this.declaredStatusOf(reply);
    // No proxy sends extended JSON, so the client can tell this reply from a proxy's at any status.
    const body = declared && acceptsRich(this.accept) ? toRich(encoded) : encoded;
    return jsonResponse(status ?? declared ?? statusOf(reply), body, reply);
  }

  encodeItem(item: unknown): Encoded {
    return encodeItem(item, acceptsRich(this.accept), this.options.types);
  }

  encodeStreamError(reply: Reply): Encoded {
    const { type, text } = this.encode(reply);
    // Plain JSON carries only the error, and extended JSON the whole reply.
    return { type, text: type === RICH ? text : JSON.stringify(JSON.parse(text).error) };
  }

  /** Returns the failure's status from the `status` option, if the client can receive that status. */
  private declaredStatusOf(reply: Reply): number | undefined {
    if (reply.ok || this.accept === FIRST_CLIENT_ACCEPT) return undefined;
    const status = this.options.statuses.get(reply.error.code);
    return status && isHandledByFetch(status) && acceptsRich(this.accept) ? undefined : status;
  }

  /** The returned `reply` is a failure if the given one cannot be serialised. */
  private encode(reply: Reply): Encoded & { readonly reply: Reply } {
    const { options, name, accept } = this;
    const types = accept === FIRST_CLIENT_ACCEPT ? undefined : options.types;
    return encodeReply(options, name, reply, acceptsRich(accept), types);
  }
}
