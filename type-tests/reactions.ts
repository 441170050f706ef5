import { createBus, type RaisedEvent, type Reaction, type Remove, reactTo } from "busmap";
import { expectTypeOf } from "expect-type";
import type { Commands, Context, Events, Student, Teacher } from "./maps.js";

const bus = createBus<Commands, Events, Context>({
  context: { tenant: "a" },
  onError: (_, { name, payload, context }) => [name.length, payload, context.tenant],
});

const remove = reactTo(
  bus,
  "student.added",
  async (student, event) => {
    expectTypeOf(student).toEqualTypeOf<Student>();
    expectTypeOf(event).toEqualTypeOf<RaisedEvent<Commands, "student.added", Events, Context>>();
    expectTypeOf(await event.send("teacher.add", { name: "" })).toEqualTypeOf<Teacher>();
    await event.trySend("student.list", undefined, { context: { user: "bo" } });
    event.emit("app.ready");
    await event.publish("student.deleted", { id: student.id });
    // @ts-expect-error wrong payload
    await event.send("teacher.add", { id: 1 });
    // @ts-expect-error an event has no signal
    event.signal;
  },
  { once: true, priority: 1 },
);
expectTypeOf(remove).toEqualTypeOf<Remove>();

// Under a pattern, the event's name narrows its payload.
reactTo(bus, "student.*", ({ id }, event) => {
  expectTypeOf(id).toEqualTypeOf<number>();
  if (event.name === "student.added") expectTypeOf(event.payload).toEqualTypeOf<Student>();
});
reactTo(bus, "*", () => {});
// @ts-expect-error unknown event
reactTo(bus, "student.add", () => {});
// @ts-expect-error not every event has a name
reactTo(bus, "student.*", ({ name }) => name);

// A reaction written for part of the app fits the whole bus, if that has what it needs.
type Teachers = Pick<Commands, "teacher.add">;
const pair: Reaction<Teachers, "student.added", Pick<Events, "student">, { tenant: string }> = (
  { name },
  event,
) => event.send("teacher.add", { name: name + event.context.tenant });
reactTo(bus, "student.added", pair);
declare const needy: Reaction<Commands, "student.added", Events, { db: object }>;
// @ts-expect-error the bus has no db
reactTo(bus, "student.added", needy);
declare const foreign: Reaction<{ "mail.send": { payload: string } }, "student.added", Events>;
// @ts-expect-error the bus has no mail.send
reactTo(bus, "student.added", foreign);
