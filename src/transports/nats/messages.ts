import {
  headers as createHeaders,
  Match,
  type MsgHdrs,
  type NatsConnection,
} from "@nats-io/nats-core";
import { check, errorAbout } from "../../errors/raise.js";
import { encodeUtf8 } from "../../wire/bytes.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { decodePayload } from "../../wire/decode.js";
import { type Encoded, type MediaType, mediaTypeOf, PLAIN } from "../../wire/format.js";
import { badBody } from "../../wire/refusals.js";

export const CONTENT_TYPE = "Content-Type";
export const ACCEPT = "Accept";
/** Milliseconds that the caller will wait. It is relative, so clocks need not agree. */
export const TIMEOUT = "Busmap-Timeout";

const RESERVED = /^(busmap-|nats-|content-type$|accept$)/i;
const DEFAULT_MAX_PAYLOAD = 1024 * 1024;

export interface Message {
  readonly data: Uint8Array;
  readonly headers?: MsgHdrs | undefined;
}

export function maxPayload(connection: NatsConnection): number {
  return connection.info?.max_payload ?? DEFAULT_MAX_PAYLOAD;
}

export function header({ headers }: Message, key: string): string | undefined {
  return headers?.get(key, Match.IgnoreCase) || undefined;
}

/** busmap's own headers go first, because the server reads the first mention of a name, even inside a value. */
export function toHeaders(
  name: string,
  own: Record<string, string | undefined>,
  users: [string, string][] = [],
): MsgHdrs {
  const headers = createHeaders();
  for (const [key, value] of Object.entries(own))
    if (value !== undefined) headers.append(key, value);
  for (const [key, value] of users) {
    const refusal = `cannot send the header ${JSON.stringify(key)}`;
    check(key && !RESERVED.test(key), name, `${refusal}, which is reserved. Rename it`);
    try {
      headers.append(key, value);
    } catch {
      throw errorAbout(
        "INVALID_ARGUMENT",
        name,
        `${refusal}. Use an ASCII name, and a value on one line`,
      );
    }
  }
  return headers;
}

/** Plain JSON is the default, so it needs no header. */
export const contentType = ({ type }: Encoded): string | undefined =>
  type === PLAIN ? undefined : type;

export function sizeOf({ data, headers }: Message): number {
  return data.length + (headers ? encodeUtf8(headers.toString()).length : 0);
}

/** Builds a message, or throws `TOO_LARGE` if its body and headers together are over the limit. */
export function toMessage(
  name: string,
  what: string,
  text: string,
  headers: MsgHdrs | undefined,
  limit: number,
): Message {
  const message = { data: encodeUtf8(text), headers };
  const size = sizeOf(message);
  if (size <= limit) return message;
  const problem = `has a ${what} of ${size} bytes, over the ${limit} that the NATS server's max_payload allows`;
  throw errorAbout("TOO_LARGE", name, `${problem}. Send less, or raise it`);
}

export const publishOptions = ({ headers }: Message): { headers?: MsgHdrs } =>
  headers ? { headers } : {};

export function typeOf(message: Message): MediaType | undefined {
  return mediaTypeOf(header(message, CONTENT_TYPE) ?? PLAIN);
}

export function payloadOf(
  name: string,
  message: Message,
  maxBytes: number,
  types?: TypeTable,
): unknown {
  const type = typeOf(message);
  if (!type) throw badBody(name, `has an unknown content type. Send ${PLAIN}`);
  return decodePayload(name, message.data, type, maxBytes, types);
}
