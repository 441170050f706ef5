import {
  createBus,
  type Emit,
  type Emitter,
  type EventName,
  type EventPayload,
  type IterateOptions,
  iterate,
  type Listener,
  type ListenOptions,
  type Publish,
  type Subscriber,
} from "busmap";
import { expectTypeOf } from "expect-type";
import { type Commands, type Events, type Student, student } from "./maps.js";

const bus = createBus<Commands, Events>();

expectTypeOf(bus.emit("student.added", student)).toBeVoid();
expectTypeOf(bus.publish("app.ready")).toEqualTypeOf<Promise<void>>();
// @ts-expect-error unknown name
bus.emit("student.ad", student);
// @ts-expect-error missing payload
bus.emit("student.added");
// @ts-expect-error wrong payload
bus.publish("student.added", { id: 1 });
// @ts-expect-error a pattern is no name
bus.emit("student.*", student);
declare const either: "student.added" | "student.deleted";
bus.emit(either, student);
// @ts-expect-error fits only one
bus.emit(either, { id: 1 });
// @ts-expect-error this bus has no events
createBus<Commands>().emit("app.ready");

bus.on("student.added", (payload, name) => {
  expectTypeOf(payload).toEqualTypeOf<Student>();
  expectTypeOf(name).toEqualTypeOf<"student.added">();
});
bus.on("*", (payload, name) => {
  expectTypeOf(name).toEqualTypeOf<EventName<Events>>();
  if (name === "student.added") expectTypeOf(payload).toEqualTypeOf<Student>();
  if (name === "student.deleted") expectTypeOf(payload).toEqualTypeOf<{ id: number }>();
});
bus.on("student.*", (payload) => {
  expectTypeOf(payload).toEqualTypeOf<Student | { id: number }>();
});
bus.on("*", async () => {}, { once: true, priority: 1, signal: AbortSignal.abort() });
// @ts-expect-error unknown pattern
bus.on("students.*", () => {});
// @ts-expect-error demands more than student.deleted gives
bus.on("student.*", (_payload: Student) => {});
// @ts-expect-error with two parameters too
bus.on("student.*", (_payload: Student, _name: string) => {});

expectTypeOf(bus.once("student.added")).toEqualTypeOf<Promise<Student>>();
// @ts-expect-error unknown name
bus.once("student.ad");

bus.filter("student.*", (payload) => payload.id > 0);
bus.filter("*", (payload, name) => name !== "student.added" || payload.name !== "");
// @ts-expect-error a promise would always approve
bus.filter("*", async () => true);

expectTypeOf(iterate(bus, "student.added")).toEqualTypeOf<AsyncIterableIterator<Student>>();
expectTypeOf(iterate(bus, "student.*", { limit: 1 })).toEqualTypeOf<
  AsyncIterableIterator<Student | { id: number }>
>();
// @ts-expect-error unknown pattern
iterate(bus, "students.*");

export const narrow: Emitter<Pick<Events, "app.ready">> = bus;
// @ts-expect-error the bus lacks the event
export const lacking: Emitter<{ "app.stopped": void }> = bus;
export const emitSome: Emit<Pick<Events, "app.ready">> = bus.emit;
export const publishSome: Publish<Pick<Events, "app.ready">> = bus.publish;
// @ts-expect-error listeners would get too little
export const emitLess: Emit<{ "student.added": { id: number } }> = bus.emit;
// @ts-expect-error listeners would get too little
export const publishLess: Publish<{ "student.added": { id: number } }> = bus.publish;
export const subscriber: Subscriber<Events> = bus;
// @ts-expect-error "*" would deliver events that this one does not know
export const partial: Subscriber<Pick<Events, "student">> = bus;

const listener: Listener<Events, "student.*"> = (payload) => payload.id;
bus.on("student.*", listener);
bus.on("student.added", listener);
// @ts-expect-error it knows only students
bus.on("*", listener);
// @ts-expect-error unknown pattern
export type UnknownScope = Listener<Events, "students.*">;

expectTypeOf<EventPayload<Events, "student.added">>().toEqualTypeOf<Student>();
// @ts-expect-error unknown name
export type UnknownEvent = EventPayload<Events, "student.ad">;
// @ts-expect-error a priority is a number
export const listenOptions: ListenOptions = { priority: "high" };
// @ts-expect-error a limit is a number
export const iterateOptions: IterateOptions = { limit: "1" };
