import { type AnyMiddleware, createBus, type Middleware, type Next } from "busmap";
import { expectTypeOf } from "expect-type";
import {
  type Commands,
  type Context,
  type Events,
  type Payment,
  receipt,
  type Student,
  student,
} from "./maps.js";

const bus = createBus<Commands, Events, Context>({ context: { tenant: "a" } });

// Under a name, payload and result are that command's.
bus.use("student.add", async (call, next) => {
  expectTypeOf(call.payload).toEqualTypeOf<{ name: string }>();
  expectTypeOf(next).toEqualTypeOf<Next<{ name: string }, Student, Context>>();
  // @ts-expect-error wrong payload
  await next({ payload: { id: 1 } });
  // @ts-expect-error wrong context
  await next({ context: { tenant: 1 } });
  return { ...(await next({ payload: { name: "Bo" }, context: { user: "bo" } })), id: 2 };
});
bus.use("student.add", async () => student);
// @ts-expect-error wrong result
bus.use("student.add", async () => true);
// @ts-expect-error unknown pattern
bus.use("studnet.*", (_, next) => next());

// Under a wider pattern, the name narrows the payload.
bus.use(async (call, next) => {
  if (call.name === "student.add") {
    expectTypeOf(call.payload).toEqualTypeOf<{ name: string }>();
    throw call.fail("TAKEN", { id: 1 });
  }
  if (call.module === "pay") expectTypeOf(call.payload).toEqualTypeOf<Payment>();
  await call.send("student.list");
  call.emit("app.ready");
  const result = await next({ context: { user: "ada" } });
  // @ts-expect-error it may be any command's result
  result.id;
  return result;
});
bus.use("student.*", (call, next) => {
  expectTypeOf(call.command).toEqualTypeOf<"add" | "delete" | "list">();
  // @ts-expect-error only student.add declares it
  call.fail("TAKEN", { id: 1 });
  // @ts-expect-error fits only student.add
  return next({ payload: { name: "Ada" } });
});
// @ts-expect-error right for student.delete alone
bus.use("student.*", async () => true);
// @ts-expect-error the result is dropped
bus.use(async (_, next) => void (await next()));
declare const addOrDelete: "student.add" | "student.delete";
// @ts-expect-error right for one of the names alone
bus.use(addOrDelete, async () => true);

// Where the commands agree, a wide pattern may replace the payload and the result.
bus.use("pay.*", async (call, next) => {
  if (call.payload.cents === 0) return receipt;
  return { reference: (await next({ payload: { cents: 1 } })).reference.trim() };
});

// An error that every command in scope declares needs no narrowing.
interface Guarded {
  a: {
    one: { errors: { DENIED: void; GONE: number } };
    two: { errors: { DENIED: void } };
  };
}
createBus<Guarded>().use("a.*", async (call) => {
  throw call.fail("DENIED");
});

// Middleware declared on its own.
const anywhere: AnyMiddleware = (_, next) => next();
bus.use(anywhere);
bus.use("pay.*", anywhere);
bus.use("student.list", anywhere);
const needsUser: AnyMiddleware<{ user?: string }> = (_, next) => next();
bus.use(needsUser);
declare const needsRole: AnyMiddleware<{ role: string }>;
// @ts-expect-error the bus has no such context
bus.use(needsRole);
// @ts-expect-error it cannot know the result
export const inventive: AnyMiddleware = async () => 1;

const global: Middleware<Commands> = (_, next) => next();
bus.use(global);
bus.use("student.*", global);
bus.use("student.add", global);
const students: Middleware<Pick<Commands, "student">, "student.*"> = (_, next) => next();
bus.use("student.*", students);
// @ts-expect-error it knows only students
bus.use(students);
// @ts-expect-error unknown pattern
export type UnknownScope = Middleware<Commands, "studnet.*">;

// A list of patterns.
bus.use(["pay.*", "student.add"], (call, next) => {
  expectTypeOf(call.name).toEqualTypeOf<"pay.alipay" | "pay.wechat" | "pay.card" | "student.add">();
  return next();
});
bus.use(["student.add"], async () => student);
bus.use(["pay.*", "student.list"], anywhere);
// @ts-expect-error one pattern is unknown
bus.use(["pay.*", "studnet.*"], (_, next) => next());
// @ts-expect-error right for one of the names alone
bus.use(["student.add", "student.delete"], async () => true);

// Redirected events.
const outbox: { name: string; payload: unknown }[] = [];
bus.use((_, next) => next({ emit: (name, payload) => outbox.push({ name, payload }) }));
bus.use("student.add", (call, next) => next({ emit: call.emit }));
// @ts-expect-error it would not take every event
bus.use((_, next) => next({ emit: (_name: "app.ready") => {} }));
export const anyOutbox: AnyMiddleware = (_, next) =>
  next({ emit: (name, payload) => outbox.push({ name, payload }) });

// Middleware for any map can write the context that it names, and no other.
const tag: AnyMiddleware<{ user?: string }> = (_, next) => next({ context: { user: "ada" } });
bus.use(tag);
createBus<Commands>().use(needsUser);
createBus<Commands, Events, { user: "ada" }>({ context: { user: "ada" } }).use(needsUser);
export const narrower: AnyMiddleware<Context>[] = [anywhere, needsUser];
// @ts-expect-error wrong context
export const mistag: AnyMiddleware<{ user?: string }> = (_, next) => next({ context: { user: 1 } });
// @ts-expect-error it names no context
export const blind: AnyMiddleware = (_, next) => next({ context: { user: "ada" } });
declare const info: Parameters<AnyMiddleware>[0];
expectTypeOf(anywhere(info, async (changes) => changes?.signal)).resolves.toEqualTypeOf<
  AbortSignal | undefined
>();
