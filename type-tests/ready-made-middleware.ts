import * as otel from "@opentelemetry/api";
import { type } from "arktype";
import { createBus } from "busmap";
import {
  type LoggerOptions,
  type LogRecord,
  type LogSink,
  logger,
  type Policy,
  policy,
  type RetryOptions,
  retry,
  type Tracer,
  timeout,
  trace,
  validate,
} from "busmap/middleware";
import { bulkhead, fallback, handleAll, wrap } from "cockatiel";
import { expectTypeOf } from "expect-type";
import { pino } from "pino";
import * as v from "valibot";
import { z } from "zod";
import type { Commands, Context, Events } from "./maps.js";

const bus = createBus<Commands, Events, Context>({ context: { tenant: "a" } });
const Named = z.object({ name: z.string() });
const Student = z.object({ id: z.number(), name: z.string() });

bus.use("student.add", validate({ payload: Named }));
bus.use("student.add", validate({ result: Student }));
bus.use("student.add", validate({ payload: Named, result: Student }));
bus.use("student.add", validate({ payload: v.object({ name: v.string() }) }));
bus.use("student.add", validate({ payload: type({ name: "string" }) }));
bus.use("student.delete", validate({ payload: z.object({ id: z.coerce.number() }) }));
bus.use(
  "pay.*",
  validate({
    payload: z.object({ cents: z.number() }),
    result: z.object({ reference: z.string() }),
  }),
);
// @ts-expect-error another command's payload
bus.use("student.delete", validate({ payload: Named }));
// @ts-expect-error valibot too
bus.use("student.add", validate({ payload: v.object({ name: v.number() }) }));
// @ts-expect-error arktype too
bus.use("student.add", validate({ payload: type({ name: "number" }) }));
// @ts-expect-error it would refuse every call that the map allows
bus.use("student.add", validate({ payload: Student }));
// @ts-expect-error it would let a missing name through
bus.use("student.add", validate({ payload: Named.partial() }));
// @ts-expect-error it would strip the result's id
bus.use("student.add", validate({ result: Named }));
// @ts-expect-error it fits one command of the module
bus.use("student.*", validate({ payload: Named }));
// @ts-expect-error no schema
validate({});

for (const middleware of [
  timeout(1),
  retry({ when: (error, call) => error instanceof Error && call.name !== "" }),
  policy(wrap(bulkhead(1), bulkhead(2))),
  logger(console),
  logger(pino(), { payload: true }),
  trace(otel.trace.getTracer("test")),
]) {
  bus.use(middleware);
  bus.use("student.*", middleware);
  bus.use("student.list", middleware);
}

expectTypeOf<LogRecord["duration"]>().toBeNumber();
// @ts-expect-error a record has an outcome
export const record: LogRecord = { name: "a.b", duration: 1 };
// @ts-expect-error a fallback policy would give a result that the map does not declare
export const guard: Policy = fallback(handleAll, "instead");
// @ts-expect-error no error method
export const sink: LogSink = { info() {} };
// @ts-expect-error a provider is no tracer
export const tracer: Tracer = otel.trace;
// @ts-expect-error attempts is a number
export const retryOptions: RetryOptions = { attempts: "3" };
// @ts-expect-error payload is a switch
export const loggerOptions: LoggerOptions = { payload: "yes" };
