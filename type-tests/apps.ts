import { createBus, type ScopeOptions, scope, whenIdle } from "busmap";
import { logger, type TraceOptions, trace } from "busmap/middleware";
import { expectTypeOf } from "expect-type";
import type { Commands, Events } from "./maps.js";

const bus = createBus<Commands, Events>();

const signedIn = scope(bus, "student.*", (_, next) => next({ context: { user: "ada" } }), {
  required: true,
});
signedIn.handle("student.delete", (_, { context }) => context.user === "ada");
const options: ScopeOptions = { required: undefined };
const timed = scope(signedIn, async (_, next) => next({ context: { now: 1 } }), options);
timed.handle("student.delete", (_, { context }) => context.user.length > context.now);
// @ts-expect-error `required` is a boolean
scope(bus, "student.*", (_, next) => next(), { required: "yes" });
// @ts-expect-error the option is misspelt
scope(bus, "student.*", (_, next) => next(), { require: true });

expectTypeOf(whenIdle(bus)).toEqualTypeOf<Promise<void>>();
whenIdle(bus, { signal: AbortSignal.timeout(1000) });
// @ts-expect-error a scope has no listeners
whenIdle(signedIn);
// @ts-expect-error a limit is a signal
whenIdle(bus, { timeout: 1000 });

bus.use(
  logger(
    { info: ({ items }) => expectTypeOf(items).toEqualTypeOf<number | undefined>(), error() {} },
    { streams: true },
  ),
);
// @ts-expect-error `streams` is a boolean
logger(console, { streams: "all" });

/** A tracer whose spans accept only text. */
declare const tracer: {
  startActiveSpan<Result>(
    name: string,
    run: (span: {
      setAttribute: (key: string, value: string) => void;
      setStatus: () => void;
      recordException: () => void;
      end: () => void;
    }) => Result,
  ): Result;
};
bus.use(trace(tracer, { streams: true } satisfies TraceOptions));
// @ts-expect-error a span has no payload
trace(tracer, { payload: true });

scope(bus, (_, next) => next(), { required: true }).handle("student.list", () => []);
// @ts-expect-error `required` is a boolean, with or without patterns
scope(bus, (_, next) => next(), { required: "yes" });
// @ts-expect-error the option is misspelt
scope(bus, (_, next) => next(), { require: true });
