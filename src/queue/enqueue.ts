import { check } from "../errors/raise.js";
import { maxPayload } from "../transports/nats/messages.js";
import { checkSubjectName } from "../transports/nats/subjects.js";
import { encodePayload } from "../wire/encode.js";
import { headerEntries } from "../wire/headers.js";
import type { DelayedStream } from "./delayed-stream.js";
import { failureTo } from "./jetstream-errors.js";
import { storedCommand } from "./stored-command.js";
import type { Streams } from "./streams.js";
import type { Enqueued, EnqueueOptions } from "./types.js";

/** The time that the options ask for, in milliseconds since 1970. */
function timeOf(name: string, { delay, at }: EnqueueOptions): number | undefined {
  if (at !== undefined) {
    check(delay === undefined, name, "has both a delay and an at. Give one");
    check(at instanceof Date && !Number.isNaN(at.getTime()), name, "needs at to be a valid Date");
    return at.getTime();
  }
  if (delay === undefined) return undefined;
  const isDuration = typeof delay === "number" && delay >= 0;
  const due = isDuration ? new Date(Date.now() + Math.ceil(delay)).getTime() : Number.NaN;
  const problem = `needs delay to be 0 or more ms, within the range of a Date, not ${String(delay)}`;
  check(!Number.isNaN(due), name, problem);
  return due;
}

export function createEnqueue(
  { settings, connection, work }: Streams,
  delayed: DelayedStream,
): (name: string, payload?: unknown, options?: EnqueueOptions) => Promise<Enqueued> {
  /** When the command is due, if it belongs in the delayed stream. */
  const dueOf = (name: string, options: EnqueueOptions): number | undefined => {
    const due = timeOf(name, options);
    // Each stream knows only its own ids, and this may repeat a call made before the time came.
    const lookBack = options.id === undefined ? 0 : settings.duplicateWindow;
    return due !== undefined && due > Date.now() - lookBack ? due : undefined;
  };

  return async (name, payload, options) => {
    const { id, headers } = options ?? {};
    checkSubjectName(name);
    const isValidId = id === undefined || (typeof id === "string" && id);
    check(isValidId, name, "needs its id to be non-empty text");
    const due = options ? dueOf(name, options) : undefined;
    try {
      const encoded = encodePayload(name, payload, settings.types);
      const command = { name, encoded, id, due, headers: headerEntries(headers) };
      const message = storedCommand(command, maxPayload(connection));
      const { duplicate } = await (due === undefined
        ? work.store(name, message)
        : delayed.store(name, message, due));
      return { duplicate };
    } catch (cause) {
      const { stream } = due === undefined ? work : delayed;
      const action = `be confirmed by the stream ${stream}, so enqueue it again, with an id`;
      throw failureTo(name, action, cause);
    }
  };
}
