// A dead letter as a queue stores it: the command, with its failure in more headers.
import { header, type Message, payloadOf, sizeOf } from "../transports/nats/messages.js";
import type { TypeTable } from "../wire/custom-types.js";
import { decodePayload } from "../wire/decode.js";
import { encodePayload } from "../wire/encode.js";
import { mediaTypeOf, PLAIN, RICH } from "../wire/format.js";
import type { ReplyError } from "../wire/reply.js";
import { toCause } from "./cause.js";
import type { Cause, DeadLetter } from "./dead-letter-types.js";
import {
  checkFormat,
  idOf,
  MAX_HEADER_BYTES,
  MAX_STORED_EXPANSION,
  restamped,
  type Stamped,
  usersHeadersOf,
} from "./stored-command.js";

const ATTEMPTS = "Busmap-Dead-Attempts";
const ERROR = "Busmap-Dead-Error";
const ERROR_TYPE = "Busmap-Dead-Error-Type";
/** The whole error, if its data holds a custom type: in `ERROR`, that would fail a reader of format 1. */
const CUSTOM_ERROR = "Busmap-Dead-Custom-Error";
const CAUSE = "Busmap-Dead-Cause";

const LONG_CAUSE = 8000;
const SHORT_CAUSE = 100;

export interface Failure {
  readonly attempts: number;
  readonly error: ReplyError;
  readonly thrown?: unknown;
}

/** The command with as much of its failure as fits in `limit`, and at least the code. */
export function storedLetter(
  command: Message,
  messageId: string,
  { attempts, error, thrown }: Failure,
  limit: number,
  types: TypeTable | undefined,
): Stamped {
  const letterWith = (kept: ReplyError, causeLength: number): Stamped => {
    const letter = restamped(command, messageId);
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
  const codeAlone = { code: error.code.slice(0, 50), message: "The details could not be kept." };
  for (const kept of [error, codeAlone]) {
    for (const causeLength of [LONG_CAUSE, SHORT_CAUSE, 0]) {
      const letter = unlessItThrows(() => letterWith(kept, causeLength));
      if (letter && sizeOf(letter) <= room) return letter;
    }
  }
  return letterWith(codeAlone, 0);
}

/** A part that cannot be written or read is left out, because the command matters more. */
function unlessItThrows<Value>(make: () => Value): Value | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}

function payloadIn(name: string, letter: Message, types: TypeTable | undefined): unknown {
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
  types: TypeTable | undefined,
): DeadLetter {
  const read = <Value>(key: string, type: string | undefined): Value | undefined =>
    unlessItThrows(() => {
      const text = header(letter, key) ?? "";
      return decodePayload(name, text, mediaTypeOf(type) ?? PLAIN, Infinity, types) as Value;
    });
  const error =
    read<ReplyError>(CUSTOM_ERROR, RICH) ?? read<ReplyError>(ERROR, header(letter, ERROR_TYPE));
  return {
    sequence,
    name,
    payload: payloadIn(name, letter, types),
    id: idOf(letter),
    headers: usersHeadersOf(letter),
    error: error ?? { code: "BAD_REQUEST", message: "No failure is recorded." },
    cause: read<Cause>(CAUSE, PLAIN),
    attempts: Number(header(letter, ATTEMPTS) ?? 0),
    failedAt,
  };
}
