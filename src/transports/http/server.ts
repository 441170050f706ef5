// What happens to a request, in the Fetch handler and the Node handler alike.
import { openRoutes, type Routes } from "../../contract/routes/routes.js";
import { Cancellation } from "../../core/internal.js";
import { check } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import { discardStream, isStream } from "../../support/streams.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { accepts, EVENT_STREAM } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { type DeclaredStatuses, readStatuses } from "../../wire/status.js";
import { checkGateway, dispatchIncoming, type GivenContext } from "../shared/receive.js";
import {
  createStreams,
  type Producer,
  readerLeft,
  type StreamCapacity,
  type Streams,
  streamNotAccepted,
} from "../shared/stream-writer.js";
import type { Endpoint, EndpointOptions, Refusal, RouterSource } from "./endpoint.js";
import type { HttpRequest } from "./request.js";
import { addHeaders, type HttpResponse, type LazyReply, streamResponse } from "./response.js";
import { RpcEndpoint } from "./rpc-endpoint.js";
import { createEventStream } from "./sse-writer.js";
import { isResponse, prepareThrownResponse } from "./thrown-response.js";

/** The options of both HTTP handlers, apart from `context`. */
export interface ServerOptions extends StreamCapacity {
  /** REST routes, from `routesOf`. The handler still answers `POST <any base>/module.command`. */
  readonly routes?: Routes | undefined;
  /** The size limit of a request's body; 1 MiB by default. */
  readonly maxBodyBytes?: number | undefined;
  /** A status from 400 to 599 for each declared error code. A code that is not listed has 422. */
  readonly status?: DeclaredStatuses | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
  /** Abort this signal at shutdown to end the open streams and refuse new ones. Other calls go on. */
  readonly shutdown?: AbortSignal | undefined;
}

/**
 * Answers one request. `context` calls the user's function, which may add headers to `reply`.
 * The result is a `Response` only if that function threw one.
 */
export type Server<Context> = (
  request: HttpRequest,
  reply: LazyReply,
  context: (() => GivenContext<Context>) | undefined,
) => HttpResponse | Promise<HttpResponse | Response>;

/** Checks a handler's options. `owner` is the handler's name, for error messages. */
export function createServer<Context>(
  owner: string,
  gateway: Gateway<Context>,
  options: ServerOptions & { readonly context?: unknown },
): Server<Context> {
  const { maxBodyBytes = 1024 * 1024, shutdown, routes } = options;
  checkGateway(owner, gateway);
  checkOptionalFunction(owner, "context", options.context);
  checkCount(owner, "maxBodyBytes", maxBodyBytes);
  const isSignal = shutdown === undefined || typeof shutdown?.aborted === "boolean";
  check(isSignal, owner, "needs shutdown to be an AbortSignal");
  const endpointOptions: EndpointOptions = {
    refuse: gateway.refuse,
    maxBodyBytes,
    types: readTypes(owner, options.types),
    statuses: readStatuses(owner, options.status),
  };
  const source = routes === undefined ? undefined : openRoutes<RouterSource>(owner, routes);
  const router = source?.createRouter(() => gateway.routes(), endpointOptions);
  const streams = createStreams(owner, gateway, options);
  if (shutdown) onAbort(shutdown, streams.close);

  return (request, reply, context) => {
    const endpoint = router?.(request) ?? new RpcEndpoint(request, endpointOptions);
    const call = new HttpCall(gateway, streams, request, endpoint, reply);
    const refusal = endpoint.check();
    return refusal ? call.refuse(refusal) : call.run(context);
  };
}

/** workerd throws if one request aborts the signal of another. That must not keep a stream from closing. */
class RequestCancellation extends Cancellation {
  override abort(reason: unknown): void {
    try {
      super.abort(reason);
    } catch {
      // The signal's request has already ended.
    }
  }
}

/** One request's call, from its context to its response. */
class HttpCall<Context> {
  private readonly cancellation = new RequestCancellation();
  private isDisconnected = false;
  /** Set once the response is a stream. */
  private producer: Producer | undefined;

  constructor(
    private readonly gateway: Gateway<Context>,
    private readonly streams: Streams,
    private readonly request: HttpRequest,
    private readonly endpoint: Endpoint,
    private readonly reply: LazyReply,
  ) {}

  refuse({ error, status, allow }: Refusal): HttpResponse {
    const response = this.respondWithError(error, status);
    if (allow) response.headers.allow = allow;
    return response;
  }

  /**
   * Runs the command. If the client disconnects, the promise resolves at once. The call still waits
   * for the handler, so that it can close a stream that the handler returns.
   */
  run(context: (() => GivenContext<Context>) | undefined): Promise<HttpResponse | Response> {
    const { gateway, endpoint, cancellation } = this;
    const { name } = endpoint;
    return new Promise((resolve, reject) => {
      // The subscription must end with the response, because Deno then aborts every request.
      const unsubscribe = this.request.onDisconnect((reason) => {
        this.isDisconnected = true;
        if (this.producer) return this.producer.stop(readerLeft(name));
        cancellation.abort(reason ?? readerLeft(name));
        resolve(this.respondWithError(readerLeft(name)));
      });

      const onReply = (reply: Reply): void => {
        const outcome =
          reply.ok && isStream(reply.value) ? this.openStream(reply.value, unsubscribe) : reply;
        if ("ok" in outcome) {
          unsubscribe();
          if (!this.isDisconnected) resolve(this.respond(outcome));
        } else resolve(this.respondWithStream(outcome));
      };

      const onError = async (error: unknown): Promise<void> => {
        unsubscribe();
        if (!isResponse(error)) resolve(this.respondWithError(error));
        else if (!this.isDisconnected)
          resolve(await prepareThrownResponse(error, this.addedHeaders()));
        else if (isStream(error.body)) await discardStream(error.body);
      };

      const incoming = { name, context, payload: () => endpoint.readPayload(), cancellation };
      dispatchIncoming(gateway, incoming).then(onReply).catch(onError).catch(reject);
    });
  }

  /** Returns the stream's producer. If the stream cannot be sent, closes it and returns the failure. */
  private openStream(stream: AsyncIterable<unknown>, onEnd: () => void): Producer | Reply {
    const { name } = this.endpoint;
    const call = { name, stream, cancellation: this.cancellation, onEnd };
    if (this.isDisconnected) return this.streams.discard(call, readerLeft(name));
    if (accepts(this.request.header("accept"), EVENT_STREAM)) return this.streams.open(call);
    return this.streams.discard(call, streamNotAccepted(name));
  }

  private respond(reply: Reply, status?: number): HttpResponse {
    const response = this.endpoint.encodeReply(reply, status);
    const added = this.addedHeaders();
    if (added) addHeaders(response.headers, added);
    return response;
  }

  private respondWithStream(producer: Producer): HttpResponse {
    const { endpoint } = this;
    this.producer = producer;
    const events = createEventStream(producer, endpoint);
    const isHead = this.request.method === "HEAD";
    if (isHead) events.cancel();
    const status = endpoint.streamStatus ?? 200;
    return streamResponse(status, isHead ? undefined : events, this.addedHeaders());
  }

  private respondWithError(error: unknown, status?: number): HttpResponse {
    return this.respond(this.gateway.refuse(error, this.endpoint.name), status);
  }

  private addedHeaders(): [string, string][] | undefined {
    return this.reply.addedHeaders((error) => this.gateway.refuse(error, this.endpoint.name));
  }
}
