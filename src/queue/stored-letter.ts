// A dead letter as a queue stores it: the command, with its failure in more headers.
import { isBusError } from "../errors/bus-error.js";
import { header, type Message, payloadOf, sizeOf } from "../transports/nats/messages.js";
import type { TypeTable } from "../wire/custom-types.js";
import { decodePayload } from "../wire/decode.js";
import { encodePayload } from "../wire/encode.js";
import { mediaTypeOf, PLAIN, RICH } from "../wire/format.js";
import type { ReplyError } from "../wire/reply.js";
import {
  checkFormat,
  copyWithId,
  idOf,
  MAX_HEADER_BYTES,
  MAX_STORED_EXPANSION,
  type StoredMessage,
  userHeadersOf,
} from "./stored-command.js";
import type { Cause, DeadLetter } from "./types.js";

const ATTEMPTS = "Busmap-Dead-Attempts";
const ERROR = "Busmap-Dead-Error";
const ERROR_TYPE = "Busmap-Dead-Error-Type";
/** Holds the whole error if its data has a custom type, which a reader of format 1 cannot decode. */
const CUSTOM_ERROR = "Busmap-Dead-Custom-Error";
const CAUSE = "Busmap-Dead-Cause";

const LONG_CAUSE = 8000;
const SHORT_CAUSE = 100;

/** Why the queue gave up on a command. */
export interface FinalFailure {
  readonly attempts: number;
  readonly error: ReplyError;
  readonly thrown?: unknown;
}

/** Converts any thrown value to text. The message and the stack each keep `length` characters. */
function toCause(thrown: unknown, length: number): Cause {
  // `HANDLER_FAILED` only wraps the real error.
  const real = (isBusError(thrown, "HANDLER_FAILED") && thrown.cause) || thrown;
  const { name, message, stack } = Object(real) as Record<string, unknown>;
  const shown = (): unknown => (typeof real === "object" ? JSON.stringify(real) : real);
  return {
    name: typeof name === "string" ? name.slice(0, 100) : typeof real,
    message: String(message ?? shown()).slice(0, length),
    ...(typeof stack === "string" && { stack: stack.slice(0, length) }),
  };
}

/** Adds to the command as much of its failure as fits in `limit`, and at least the error's code. */
export function toStoredLetter(
  command: Message,
  messageId: string,
  { attempts, error, thrown }: FinalFailure,
  limit: number,
  types: TypeTable,
): StoredMessage {
  const letterWith = (kept: ReplyError, causeLength: number): StoredMessage => {
    const letter = copyWithId(command, messageId);
    const whole = encodePayload("", kept, types);
    const { code, message } = kept;
    const { type, text } = whole.custom ? encodePayload("", { code, message }) : whole;
    letter.headers.set(ATTEMPTS, `${attempts}`);
    letter.headers.set(ERROR_TYPE, type);
    letter.headers.set(ERROR, text);
    if (whole.custom) letter.headers.set(CUSTOM_ERROR, whole.text);
    if (causeLength && thrown !== undefined)
      letter.headers.set(CAUSE, JSON.stringify(toCause(thrown, causeLength)));
    return letter;
  };
  const room = Math.min(limit, command.data.length + MAX_HEADER_BYTES);
  const codeOnly = { code: error.code.slice(0, 50), message: "The details could not be kept." };
  for (const kept of [error, codeOnly]) {
    for (const causeLength of [LONG_CAUSE, SHORT_CAUSE, 0]) {
      const letter = tryOrSkip(() => letterWith(kept, causeLength));
      if (letter && sizeOf(letter) <= room) return letter;
    }
  }
  return letterWith(codeOnly, 0);
}

/** A part that cannot be written or read is left out, because the command matters more. */
function tryOrSkip<Value>(make: () => Value): Value | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

/** Returns the stored bytes if they cannot be decoded. */
function readPayload(name: string, letter: Message, types: TypeTable): unknown {
  try {
    checkFormat(name, letter);
    return payloadOf(name, letter, MAX_STORED_EXPANSION, types);
  } catch {
    return letter.data;
  }
}

export function readLetter(
  { sequence, name, failedAt }: Pick<DeadLetter, "sequence" | "name" | "failedAt">,
  letter: Message,
  types: TypeTable,
): DeadLetter {
  const read = <Value>(key: string, type: string | undefined): Value | undefined =>
    tryOrSkip(() => {
      const text = header(letter, key) ?? "";
      return decodePayload(name, text, mediaTypeOf(type) ?? PLAIN, Infinity, types) as Value;
    });
  const error =
    read<ReplyError>(CUSTOM_ERROR, RICH) ?? read<ReplyError>(ERROR, header(letter, ERROR_TYPE));
  return {
    sequence,
    name,
    payload: readPayload(name, letter, types),
    id: idOf(letter),
    headers: userHeadersOf(letter),
    error: error ?? { code: "BAD_REQUEST", message: "No failure is recorded." },
    cause: read<Cause>(CAUSE, PLAIN),
    attempts: Number(header(letter, ATTEMPTS) ?? 0),
    failedAt,
  };
}
