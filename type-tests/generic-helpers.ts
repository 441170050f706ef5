import {
  type AnyMiddleware,
  type Bus,
  type CommandName,
  createBus,
  type EmitArgs,
  type Emitter,
  type EventName,
  type EventPayload,
  type Handler,
  iterate,
  type Listener,
  type Middleware,
  type Pattern,
  type Payload,
  type PayloadFor,
  type Result,
  type SendArgs,
  type Subscriber,
} from "busmap";
import { expectTypeOf } from "expect-type";
import { type Commands, type Events, type Student, student } from "./maps.js";

const bus = createBus<Commands, Events>();
type Name = CommandName<Commands>;
type Event = EventName<Events>;

// Over handle.
const stub = <N extends Name>(name: N, handler: Handler<Commands, N>) =>
  bus.handle(name, handler, { override: true });
stub("student.add", ({ name }) => ({ id: 1, name }));
// @ts-expect-error wrong result
stub("student.add", () => true);
export const answer = <N extends Name>(name: N, result: Result<Commands, N>) =>
  bus.handle(name, () => result);
export const spy = <N extends Name>(
  name: N,
  run: (payload: Payload<Commands, N>) => Promise<Result<Commands, N>>,
) => bus.handle(name, async (payload) => await run(payload), { when: () => true });
export const timed = <N extends Name>(name: N, handler: Handler<Commands, N>) =>
  bus.handle(name, async (payload, call) => {
    const result = await handler(payload, call);
    console.log(call.name);
    return result;
  });
// @ts-expect-error right for one name alone
export const guess = <N extends Name>(name: N) => bus.handle(name, () => student);

// Over send.
const ask = <N extends Name>(
  name: N,
  payload: Payload<Commands, N>,
): Promise<Result<Commands, N>> => bus.send(name, payload);
expectTypeOf(ask("student.add", { name: "Ada" })).toEqualTypeOf<Promise<Student>>();
const askSafely = <N extends Name>(name: N, payload: PayloadFor<Commands, N>) =>
  bus.send(name, payload);
expectTypeOf(askSafely("student.add", { name: "Ada" })).toEqualTypeOf<Promise<Student>>();
declare const addOrDelete: "student.add" | "student.delete";
// @ts-expect-error fits only one
askSafely(addOrDelete, { name: "Ada" });
expectTypeOf<PayloadFor<Commands, "student.add">>().toEqualTypeOf<{ name: string }>();
// @ts-expect-error right for one name alone
export const fixed = <N extends Name>(name: N) => bus.send(name, { name: "Ada" });
export const crossed = <A extends Name, B extends Name>(name: A, payload: Payload<Commands, B>) =>
  // @ts-expect-error the payload belongs to another name
  bus.send(name, payload);
export const either = <A extends Name, B extends Name>(
  name: A | B,
  payload: Payload<Commands, A>,
) =>
  // @ts-expect-error the name may be the other one
  bus.send(name, payload);
export const orCard = <N extends Name>(name: N | "pay.card", payload: Payload<Commands, N>) =>
  // @ts-expect-error the name may be the other one
  bus.send(name, payload);
// @ts-expect-error any text at all
export const loose = <N extends string>(name: N) => bus.send(name, JSON.parse(""));

// Over events.
const listen = <N extends Event>(name: N, listener: (payload: EventPayload<Events, N>) => void) =>
  bus.on(name, listener);
listen("student.added", (payload) => expectTypeOf(payload).toEqualTypeOf<Student>());
export const record = <N extends Event>(name: N, seen: EventPayload<Events, N>[]) =>
  bus.on(name, (payload) => seen.push(payload));
export const watch = <S extends Pattern<Events>>(pattern: S, listener: Listener<Events, S>) =>
  bus.on(pattern, listener, { once: true });
export const mishear = <N extends Event>(name: N) =>
  // @ts-expect-error right for one name alone
  bus.on(name, (_payload: Student) => {});
export const first = <N extends Event>(name: N): Promise<EventPayload<Events, N>> => bus.once(name);
export const all = <N extends Event>(name: N): AsyncIterable<EventPayload<Events, N>> =>
  iterate(bus, name);
const relay = <N extends Event>(payload: EventPayload<Events, N>, name: N) =>
  bus.emit(name, payload);
createBus<Commands, Events>().on("*", relay);
const raise = <N extends Event>(name: N, ...args: EmitArgs<Events, N>) => {
  bus.emit(name, ...args);
  return bus.publish(name, ...args);
};
raise("app.ready");
raise("student.added", student);
// @ts-expect-error missing payload
raise("student.added");
expectTypeOf<EmitArgs<Events, "student.added">>().toEqualTypeOf<[Student]>();
export const misraise = <A extends Event, B extends Event>(name: A, ...args: EmitArgs<Events, B>) =>
  // @ts-expect-error the arguments belong to another name
  bus.emit(name, ...args);
// @ts-expect-error the event may need a payload
export const bare = <N extends Event>(name: N) => bus.emit(name);

// Over use.
export const wrap = <S extends Pattern<Commands>>(
  pattern: S,
  middleware: Middleware<Commands, S, Events>,
) => bus.use(pattern, middleware);
export const trace = <S extends Pattern<Commands>>(pattern: S) =>
  bus.use(pattern, async (call, next) => {
    console.log(call.name);
    return next();
  });
export const invent = <S extends Pattern<Commands>>(pattern: S) =>
  // @ts-expect-error right for one name alone
  bus.use(pattern, async () => student);
bus.use(async (call, next) => {
  const held: (() => void)[] = [];
  const result = await next({ emit: (name, payload) => held.push(() => call.emit(name, payload)) });
  for (const deliver of held) deliver();
  return result;
});

// Over any bus.
declare const anywhere: AnyMiddleware;
export function instrument<M, V, K>(anyBus: Bus<M, V, K>, pattern: Pattern<M>) {
  anyBus.use(async (call, next) => {
    const name: string = call.name;
    const context: K = call.context;
    console.log(name, context);
    return next();
  });
  anyBus.use(anywhere);
  anyBus.use("*", anywhere);
  anyBus.use("*", (_, next) => next());
  anyBus.use(pattern, anywhere);
  anyBus.on("*", (payload, name) => console.log(name, payload));
  anyBus.filter("*", () => true);
  anyBus.fallback("*", (_, call) => {
    throw new Error(call.name);
  });
  anyBus.list(pattern);
  // @ts-expect-error it cannot know the result
  anyBus.use(async () => 1);
  // @ts-expect-error nor the names
  anyBus.send("student.list");
}
export function onAnyBus<M, V, K, N extends CommandName<M>, E extends EventName<V>>(
  anyBus: Bus<M, V, K>,
  name: N,
  event: E,
) {
  return {
    stub: (handler: Handler<M, N, V, K>) => anyBus.handle(name, handler, { override: true }),
    answer: (result: Result<M, N>) => anyBus.handle(name, () => result),
    ask: (payload: Payload<M, N>): Promise<Result<M, N>> => anyBus.send(name, payload),
    askSafely: (payload: PayloadFor<M, N>) => anyBus.trySend(name, payload),
    forward: (...args: SendArgs<M, N, K>) => anyBus.collect(name, ...args),
    wrap: (middleware: Middleware<M, N, V, K>) => anyBus.use(name, middleware),
    listen: (listener: (payload: EventPayload<V, E>) => void) => anyBus.on(event, listener),
    first: (): Promise<EventPayload<V, E>> => anyBus.once(event),
    tell: (payload: EventPayload<V, E>) => anyBus.emit(event, payload),
    raise: (...args: EmitArgs<V, E>) => anyBus.publish(event, ...args),
  };
}
export const bridge = <V, E extends EventName<V>>(from: Subscriber<V>, to: Emitter<V>, event: E) =>
  from.on(event, (payload) => to.emit(event, payload));

// Over a map with a generic part.
export async function store<Row>(row: Row): Promise<Row> {
  const rows = {} as Bus<{ row: { put: { payload: { row: Row }; result: Row } } }>;
  rows.handle("row.put", (payload) => payload.row);
  rows.use("row.put", (_, next) => next());
  return rows.send("row.put", { row });
}

// A payload of a conditional type says nothing about the name.
const sink = createBus<{ "log.write": { payload: unknown } }, { "log.written": unknown }>();
export function write<Value>(value: Exclude<Value, null>) {
  sink.emit("log.written", value);
  return sink.send("log.write", value);
}
