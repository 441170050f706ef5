// All that busmap assumes about pino and winston. A sink that is not recognised gets `(record, message)`.

/** What `logger` writes for one call. */
export interface LogRecord {
  readonly name: string;
  /** In milliseconds. */
  readonly duration: number;
  /** `"ok"`, or the code that `trySend` would report. */
  readonly outcome: string;
  /** How many items a stream delivered, with the `streams` option. */
  readonly items?: number;
  /** What the handler threw, for `HANDLER_FAILED`. pino serialises errors under this key. */
  readonly err?: unknown;
  readonly payload?: unknown;
}

/** Where `logger` writes; `console`, pino and winston all fit. */
export interface LogSink {
  readonly info: (record: LogRecord, message: string) => void;
  readonly error: (record: LogRecord, message: string) => void;
}

type Write = (level: keyof LogSink, record: LogRecord, message: string) => unknown;

type KnownSink = Record<keyof LogSink, (first: unknown, second: unknown) => unknown> & {
  /** Of pino. */
  readonly bindings?: () => object;
  /** Of winston. */
  readonly transports?: unknown;
  readonly exceptions?: unknown;
};

const MAX_CAUSES = 5;

/** An error's name, message, stack and cause are not enumerable, so JSON would leave them out. */
function readable(error: unknown, causesLeft = MAX_CAUSES): unknown {
  if (!(error instanceof Error)) return error;
  const { name, message, stack, cause } = error;
  return {
    ...error,
    name,
    message,
    stack,
    cause: causesLeft ? readable(cause, causesLeft - 1) : undefined,
  };
}

function isNamedPino(sink: KnownSink): boolean {
  try {
    return "name" in Object(sink.bindings?.());
  } catch {
    return false;
  }
}

/** Writes records in the way that this sink reads them. */
export function writerFor(given: LogSink): Write {
  const sink = given as KnownSink;
  if (Array.isArray(sink.transports) && sink.exceptions) {
    return (level, record, message) =>
      sink[level](message, "err" in record ? { ...record, err: readable(record.err) } : record);
  }
  // pino would write its own name and the record's under one key.
  if (isNamedPino(sink))
    return (level, { name, ...rest }, message) => sink[level]({ command: name, ...rest }, message);
  return (level, record, message) => sink[level](record, message);
}
