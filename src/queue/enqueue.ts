import type { PubAck } from "@nats-io/jetstream";
import { check } from "../errors/raise.js";
import { maxPayload } from "../transports/nats/messages.js";
import { checkSubjectName } from "../transports/nats/subjects.js";
import { encodePayload } from "../wire/encode.js";
import { headerEntries } from "../wire/headers.js";
import type { DelayedStream } from "./delayed-stream.js";
import { isTooLarge, toBusError, tooLargeFor, violationIn } from "./jetstream-errors.js";
import { type Command, toStoredCommand } from "./stored-command.js";
import type { Streams } from "./streams.js";
import type { Enqueued, EnqueueOptions } from "./types.js";

/** Returns the time that `delay` or `at` asks for, in milliseconds since 1970. */
function readDueTime(name: string, { delay, at }: EnqueueOptions, now: number): number | undefined {
  if (at !== undefined) {
    check(delay === undefined, name, "has both a delay and an at. Give one");
    check(at instanceof Date && !Number.isNaN(at.getTime()), name, "needs at to be a valid Date");
    return at.getTime();
  }
  if (delay === undefined) return undefined;
  const isDuration = typeof delay === "number" && delay >= 0;
  const due = isDuration ? new Date(now + Math.ceil(delay)).getTime() : Number.NaN;
  const problem = `needs delay to be 0 or more ms, within the range of a Date, not ${String(delay)}`;
  check(!Number.isNaN(due), name, problem);
  return due;
}

function notStored(name: string, stream: string, cause: unknown): never {
  if (isTooLarge(cause)) throw tooLargeFor(stream, name, cause);
  const action = `be confirmed by the stream ${stream}, so enqueue it again, with an id`;
  throw toBusError(name, action, cause);
}

export function createEnqueue(
  { settings, connection, work }: Streams,
  delayed: DelayedStream,
): (name: string, payload?: unknown, options?: EnqueueOptions) => Promise<Enqueued> {
  const storeReady = (command: Command): Promise<PubAck> =>
    work
      .store(command.name, toStoredCommand(command, maxPayload(connection)))
      .catch((cause) => notStored(command.name, work.name, cause));

  const storeTimed = async (command: Command, due: number, now: number): Promise<PubAck> => {
    const { name, id } = command;
    const age = now - due;
    try {
      // A command that is already due may repeat a call that was made before its time came.
      if (age < 0 || (id !== undefined && (await delayed.mayKnowIdAt(due)))) {
        const message = toStoredCommand(command, maxPayload(connection), due);
        return await delayed.store(name, message, due);
      }
    } catch (cause) {
      // A producer that only passes times long past needs no permission for delayed commands.
      const isExempt = age >= settings.duplicateWindow && violationIn(cause);
      if (!isExempt) notStored(name, delayed.name, cause);
    }
    return storeReady(command);
  };

  return async (name, payload, options) => {
    const { id, headers } = options ?? {};
    checkSubjectName(name);
    const isValidId = id === undefined || (typeof id === "string" && id);
    check(isValidId, name, "needs its id to be non-empty text");
    const areValidHeaders = headers === undefined || (typeof headers === "object" && headers);
    check(areValidHeaders, name, "needs its headers to be an object of names and values");
    const now = Date.now();
    const due = options ? readDueTime(name, options, now) : undefined;
    const encoded = encodePayload(name, payload, settings.types);
    const command = { name, encoded, id, headers: headerEntries(headers) };
    const { duplicate } = await (due === undefined
      ? storeReady(command)
      : storeTimed(command, due, now));
    return { duplicate };
  };
}
