import { LinkedCancellation } from "../core/internal.js";
import { BusError, isBusError } from "../errors/bus-error.js";
import { report } from "../errors/report.js";
import { onAbort, untilAborted } from "../support/abort.js";
import { invalid, parse, type Schema } from "../support/standard-schema.js";
import { isStream, openSource } from "../support/streams.js";
import { wrapIterator } from "../support/wrap-stream.js";
import type { CallInfo } from "../types/call.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { type Command, readContract } from "./read-contract.js";

type Next = (changes?: { readonly signal: AbortSignal }) => Promise<unknown>;

const DONE = { done: true, value: undefined } as const;

/** Where no schema is declared, the value is dropped. */
function parseOrDrop(schema: Schema | null | undefined, value: unknown, name: string): unknown {
  return schema ? parse(schema, value, "result", name) : undefined;
}

/** Throws a declared error with its data parsed, and anything else as it is. */
async function rethrowChecked({ name, errors }: Command, thrown: unknown): Promise<never> {
  if (!isBusError(thrown) || thrown.command !== name || !errors.has(thrown.code)) throw thrown;
  const { code, message, stack } = thrown;
  const data = await parseOrDrop(errors.get(code), thrown.data, name);
  if (data === thrown.data) throw thrown;
  // The error is copied, because a handler may throw the same one many times.
  const details = { data, ...("cause" in thrown && { cause: thrown.cause }) };
  throw Object.assign(new BusError(code, name, message, details), { stack });
}

/**
 * Reads a stream, and closes it as soon as its cancellation aborts. The abort comes first, because a
 * generator that is idle in an `await` answers an abort but not `return`.
 */
function readAbortably(
  name: string,
  stream: AsyncIterable<unknown>,
  cancellation: LinkedCancellation,
): AsyncIterator<unknown> {
  const source = openSource(stream);
  const { signal } = cancellation;
  let isReading = false;
  let closing: Promise<void> | undefined;
  onAbort(signal, () => {
    closing = source.close().catch((error) => {
      if (error !== signal.reason) report(undefined, error, name);
    });
  });

  return {
    async next() {
      if (cancellation.hasStreamEnded) return DONE;
      isReading = true;
      try {
        return await untilAborted(signal, async () => source.next());
      } catch (error) {
        if (cancellation.hasStreamEnded) return DONE;
        throw error;
      } finally {
        isReading = false;
      }
    },
    async return() {
      cancellation.endStream({ kind: "left" });
      // During a read, the stream's clean-up may never finish.
      if (!isReading) await closing;
      return DONE;
    },
  };
}

function runChecked(command: Command, call: CallInfo, next: Next): Promise<unknown> {
  const { name, result } = command;
  const mapItem = (value: unknown): unknown => parseOrDrop(result, value, name);
  const mapError = (thrown: unknown): Promise<never> => rethrowChecked(command, thrown);
  if (!command.stream) return next().then(mapItem, mapError);

  const cancellation = new LinkedCancellation(call);
  const hooks = { mapItem, mapError, onEnd: cancellation.endStream };
  return cancellation
    .run(next, (stream) => wrapIterator(readAbortably(name, stream, cancellation), hooks))
    .then((opened) => {
      if (isStream(opened)) return opened;
      throw invalid("result", name, [{ message: "Expected a stream" }]);
    }, mapError);
}

/**
 * Middleware that parses each result, stream item and declared error's data with the contract's
 * schema, and passes on the schema's output. A value that the schema refuses fails the call with
 * `INVALID_RESULT`.
 *
 * @example
 * ```ts
 * import { checkResults, defineContract } from "busmap/contract";
 * import { z } from "zod";
 * const contract = defineContract({ "student.delete": { result: z.boolean() } });
 * bus.use(checkResults(contract));
 * ```
 */
export function checkResults(contract: object): AnyMiddleware {
  const commands = readContract("checkResults", contract);
  return (call, next) => {
    const command = commands.get(call.name);
    return command ? (runChecked(command, call, next) as ReturnType<typeof next>) : next();
  };
}
