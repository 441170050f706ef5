import type { TypeTable } from "../../wire/custom-types.js";
import { encodeItem, encodeReply } from "../../wire/encode.js";
import { acceptsRich, type Encoded, EVENT_STREAM, PLAIN, RICH } from "../../wire/format.js";
import type { Refuse, Reply } from "../../wire/reply.js";
import { statusOf, WRONG_METHOD } from "../../wire/status.js";
import { writeTable } from "../../wire/table.js";
import type { Producer } from "../shared/producer.js";
import { readerLeft } from "../shared/streams.js";
import { errorEvent, itemEvent } from "./events.js";
import { addHeaders, type HeaderTable, LazyReply, toHeadersInit } from "./response-headers.js";
import { writeRetryAfter } from "./retry-after.js";
import { type EventBody, sendEvents } from "./sse-writer.js";

export interface Answer {
  readonly status: number;
  readonly headers: HeaderTable;
  readonly body: string | EventBody;
}

/** What a handler answers every call with. */
export interface Settings {
  readonly refuse: Refuse;
  readonly statuses: ReadonlyMap<string, number>;
  readonly types: TypeTable | undefined;
}

/** Exactly what the client of 0.1.0 sends. It knows no custom type, and a declared error only at 422. */
const FIRST_CLIENT_ACCEPT = `${RICH}, ${PLAIN}`;

/** No proxy sends the rich type, so by it a client knows a declared error at any status. */
function asRich(encoded: Encoded): Encoded {
  if (encoded.type === RICH) return encoded;
  return { type: RICH, text: writeTable(JSON.parse(encoded.text), undefined) };
}

/** Writes the answer to one call, in a form that its caller can read. */
export class Answering {
  readonly reply = new LazyReply();

  constructor(
    private readonly settings: Settings,
    private readonly name: string,
    private readonly accept: string | undefined,
  ) {}

  value(outcome: Reply, status?: number): Answer {
    const encoded = this.encode(outcome);
    const { reply } = encoded;
    const own = this.ownStatusOf(reply);
    const { type, text } = own && acceptsRich(this.accept) ? asRich(encoded) : encoded;
    const headers: HeaderTable = { "content-type": type, "x-content-type-options": "nosniff" };
    if (status === WRONG_METHOD) headers.allow = "POST";
    const wait = writeRetryAfter(reply);
    if (wait) headers["retry-after"] = wait;
    return this.answer(status ?? own ?? statusOf(reply), headers, text);
  }

  failure(error: unknown, status?: number): Answer {
    return this.value(this.settings.refuse(error, this.name), status);
  }

  /** A `Response` that `context` threw, which is passed on as it is unless headers were added. */
  response(thrown: Response): Response {
    const added = this.added();
    if (!added?.length) return thrown;
    const { body, status, statusText } = thrown;
    const headers = toHeadersInit(addHeaders({}, [...thrown.headers, ...added]));
    return new Response(body, { status, statusText, headers });
  }

  stream(producer: Producer): Answer {
    const { name, settings } = this;
    const rich = acceptsRich(this.accept);
    const item = (value: unknown): string => itemEvent(encodeItem(value, rich, settings.types));
    const failure = (reply: Reply): string => errorEvent(this.encode(reply));
    const headers: HeaderTable = {
      "content-type": EVENT_STREAM,
      "x-content-type-options": "nosniff",
      // Or proxies and compression hold items back.
      "cache-control": "no-cache, no-transform",
      "x-accel-buffering": "no",
    };
    return this.answer(200, headers, {
      start: (outlet) => sendEvents(producer, { item, failure }, outlet),
      leave: () => producer.stop(readerLeft(name)),
    });
  }

  private ownStatusOf(reply: Reply): number | undefined {
    if (reply.ok || this.accept === FIRST_CLIENT_ACCEPT) return undefined;
    return this.settings.statuses.get(reply.error.code);
  }

  private encode(reply: Reply): Encoded & { readonly reply: Reply } {
    const { settings, name, accept } = this;
    const types = accept === FIRST_CLIENT_ACCEPT ? undefined : settings.types;
    return encodeReply(settings, name, reply, acceptsRich(accept), types);
  }

  private added(): [string, string][] | undefined {
    return this.reply.added((error) => this.settings.refuse(error, this.name));
  }

  private answer(status: number, headers: HeaderTable, body: Answer["body"]): Answer {
    const added = this.added();
    return { status, headers: added ? addHeaders(headers, added) : headers, body };
  }
}
