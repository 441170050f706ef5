// A response as the server builds it, before a handler writes it.
import { retryAfterOf } from "../../support/backoff.js";
import { type Encoded, EVENT_STREAM } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";

/** Headers by lower-case name. Only `set-cookie` has a list. */
export type HeaderTable = Record<string, string | string[]>;

export interface HttpResponse {
  readonly status: number;
  readonly headers: HeaderTable;
  /** `undefined` if there is no content, or the request is a HEAD. */
  readonly body: string | EventStream | undefined;
}

/** The body of a response that is a stream. */
export interface EventStream {
  /** Starts writing, and returns `resume`. */
  start(output: EventOutput): () => void;
  /** Stops the producer, because the reader has gone. */
  cancel(): void;
}

/** Where a handler sends the text of a stream. */
export interface EventOutput {
  /** Returns whether there is room for more. If not, the handler calls `resume` when there is. */
  write(text: string): boolean;
  end(text: string): void;
  /** Called at every heartbeat, even if there is no room to write one. */
  onHeartbeat?(): void;
}

/** The second argument of an HTTP handler's `context`. */
export interface HttpReply {
  /** Headers to send with a success or a failure. They cannot change the content's type or length. */
  readonly headers: Headers;
}

/** Headers that describe the body. Only the handler knows their values. */
const BODY_HEADER = /^content-(type|length|encoding)$/;
/** Headers that describe one connection. Node's HTTP/2 server throws on most of them. */
export const CONNECTION_HEADER =
  /^((proxy-)?connection|keep-alive|transfer-encoding|te|trailer|upgrade|http2-settings)$/;
/** `Headers` also accepts control characters, on which Node's servers throw. */
const FIELD_VALUE = /^[\t -~\x80-\xff]*$/;
/** Express's compression() knows this directive only in lower case. */
const NO_TRANSFORM = /(^|,)\s*no-transform\s*(,|$)/;

/** Creates its `Headers` on first use, because most calls add none. */
export class LazyReply implements HttpReply {
  #headers: Headers | undefined;

  get headers(): Headers {
    this.#headers ??= new Headers();
    return this.#headers;
  }

  /** Returns the added headers that can be sent, or `undefined` if `headers` was never used. */
  addedHeaders(report: (error: Error) => void): [string, string][] | undefined {
    if (!this.#headers) return undefined;
    return [...this.#headers].filter(([name, value]) => {
      if (FIELD_VALUE.test(value)) return !BODY_HEADER.test(name) && !CONNECTION_HEADER.test(name);
      report(
        new Error(`The reply header "${name}" holds a control character, so it was not sent.`),
      );
      return false;
    });
  }
}

/** The response for a reply that has been encoded as `body`. */
export function jsonResponse(status: number, body: Encoded, reply: Reply): HttpResponse {
  const headers: HeaderTable = { "content-type": body.type, "x-content-type-options": "nosniff" };
  const wait = reply.ok ? undefined : retryAfterOf(reply.error);
  // A bigint is never written with an exponent.
  if (wait !== undefined) headers["retry-after"] = `${BigInt(Math.ceil(wait / 1000))}`;
  return { status, headers, body: body.text };
}

/** The response for a stream. It asks proxies and compression middleware not to hold items back. */
export function streamResponse(
  status: number,
  body: EventStream | undefined,
  added: [string, string][] = [],
): HttpResponse {
  const headers: HeaderTable = {
    "content-type": EVENT_STREAM,
    "x-content-type-options": "nosniff",
    "x-accel-buffering": "no",
  };
  addHeaders(headers, added);
  const caching = `${headers["cache-control"] || "no-cache"}`;
  headers["cache-control"] = NO_TRANSFORM.test(caching) ? caching : `${caching}, no-transform`;
  return { status, headers, body };
}

/** Each header replaces the one in the table, except that cookies are appended. */
export function addHeaders(table: HeaderTable, headers: Iterable<[string, string]>): HeaderTable {
  for (const [name, value] of headers)
    table[name] = name === "set-cookie" ? [...(table[name] ?? []), value] : value;
  return table;
}

export function toHeadersInit(table: HeaderTable): HeadersInit {
  if (!table["set-cookie"]) return table as Record<string, string>;
  return Object.entries(table).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}
