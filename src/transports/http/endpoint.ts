import type { BusError } from "../../errors/bus-error.js";
import type { Awaitable } from "../../types/support.js";
import type { Encoded } from "../../wire/format.js";
import type { Refuse, Reply } from "../../wire/reply.js";
import type { BodyOptions, HttpRequest } from "./request.js";
import type { HttpResponse } from "./response.js";

/**
 * How one request maps to a call: which command it names, where its payload is, and what its reply
 * looks like. Everything else, such as the context, cancellation and streams, is in server.ts.
 */
export interface Endpoint {
  readonly name: string;
  /** The status of a response that is a stream; 200 by default. */
  readonly streamStatus?: number;
  /** Checks the method, the URL and the headers. If it returns a refusal, nothing else runs. */
  check(): Refusal | undefined;
  /** Runs after `context`. It reads a body with `decodeBody`. */
  readPayload(): Awaitable<unknown>;
  /** Encodes a result or a failure. A given `status` replaces the usual one. */
  encodeReply(reply: Reply, status?: number): HttpResponse;
  /** Encodes one item of a stream. It throws if the item cannot be serialised. */
  encodeItem(item: unknown): Encoded;
  /** Encodes the data of a failed stream's last event. It must not throw. */
  encodeStreamError(reply: Reply): Encoded;
}

/** Finds the endpoint of a REST route. It returns `undefined` for a call by name. */
export type Router = (request: HttpRequest) => Endpoint | undefined;

/** The part of the `routes` option that a server reads. */
export interface RouterSource {
  createRouter(exposedNames: () => string[], options: EndpointOptions): Router;
}

/** Why a request is refused before its call starts. */
export interface Refusal {
  readonly error: BusError;
  readonly status?: number;
  /** The `Allow` header of a 405. */
  readonly allow?: string;
}

/** The handler's checked options, which are the same for all its endpoints. */
export interface EndpointOptions extends BodyOptions {
  readonly refuse: Refuse;
  readonly statuses: ReadonlyMap<string, number>;
}
