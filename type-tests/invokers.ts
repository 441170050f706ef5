import {
  type Call,
  createBus,
  type Invoker,
  type Invokers,
  invokers,
  type None,
  type Outcome,
  reactTo,
  type Sender,
  type SendOptions,
  type TryInvokers,
  tryInvokers,
  type WithErrors,
} from "busmap";
import { expectTypeOf } from "expect-type";
import type { Commands, Context, Events, Receipt, Student, Teacher } from "./maps.js";

const bus = createBus<Commands, Events, Context>({ context: { tenant: "a" } });
const { student, teacher, pay } = invokers(bus);
declare const signal: AbortSignal;

// Each command is a plain function, whether its name is nested or flat.
expectTypeOf(invokers(bus)).toEqualTypeOf<Invokers<Commands, Context>>();
expectTypeOf(student.add).toEqualTypeOf<
  (payload: { name: string }, options?: SendOptions<Context>) => Promise<Student>
>();
expectTypeOf(student.add).toEqualTypeOf<Invoker<Commands, "student.add", Context>>();
expectTypeOf(student.list()).toEqualTypeOf<Promise<Student[]>>();
expectTypeOf(teacher.add({ name: "Ada" })).toEqualTypeOf<Promise<Teacher>>();
student.list(undefined, { signal, context: { user: "ada" } });
declare const method: "card" | "wechat";
expectTypeOf(pay[method]({ cents: 1 })).toEqualTypeOf<Promise<Receipt>>();
// @ts-expect-error no such module
invokers(bus).studnt;
// @ts-expect-error no such command
student.ad;
// @ts-expect-error a flat name is split like any other
invokers(bus)["teacher.add"];
// @ts-expect-error the payload is missing
student.add();
// @ts-expect-error wrong payload
student.add({ name: 1 });
// @ts-expect-error an excess field
student.add({ name: "Ada", age: 1 });
// @ts-expect-error the command has no payload
student.list({ page: 1 });
// @ts-expect-error wrong context
student.list(undefined, { context: { tenant: 1 } });
// @ts-expect-error an invoker cannot be replaced
student.list = async () => [];
// @ts-expect-error not a Sender
invokers({});

// Outcomes.
expectTypeOf(tryInvokers(bus)).toEqualTypeOf<TryInvokers<Commands, Context>>();
const outcome = await tryInvokers(bus).student.add({ name: "Ada" });
expectTypeOf(outcome).toEqualTypeOf<Outcome<Commands, "student.add">>();
if (!outcome.ok && outcome.error.code === "TAKEN") expectTypeOf(outcome.error.data.id).toBeNumber();
// @ts-expect-error the outcome may be a failure
outcome.value;
// @ts-expect-error wrong payload
tryInvokers(bus).teacher.add({});
declare const guarded: Sender<WithErrors<Commands, { DENIED: string }>>;
const listed = await tryInvokers(guarded).student.list();
if (!listed.ok && listed.error.code === "DENIED") expectTypeOf(listed.error.data).toBeString();

// Any Sender will do.
bus.handle("teacher.add", async (payload, call) => {
  const { id } = await invokers(call).student.add(payload, { context: { user: "ada" } });
  return { id, subject: "" };
});
bus.use(async (call, next) => {
  expectTypeOf(await invokers(call).student.list()).toEqualTypeOf<Student[]>();
  return next();
});
reactTo(bus, "student.added", ({ name }, event) => invokers(event).teacher.add({ name }));
declare const anyCall: Call<Commands>;
expectTypeOf(invokers(anyCall)).toEqualTypeOf<Invokers<Commands>>();
declare const narrow: Sender<Pick<Commands, "student">>;
// @ts-expect-error outside the sender's map
invokers(narrow).teacher;

// A function may ask for only the invokers that it uses, and a test may pass plain functions.
declare function enrol(api: Invokers<Pick<Commands, "teacher.add">>): void;
enrol(invokers(bus));
enrol({ teacher: { add: async ({ name }) => ({ id: 1, subject: name }) } });
// @ts-expect-error it has no teacher
enrol(invokers(narrow));
// @ts-expect-error outcomes are not results
enrol(tryInvokers(bus));
declare const few: Invokers<Pick<Commands, "student">>;
// @ts-expect-error it has too few commands
few satisfies Invokers<Commands>;

// A helper may be generic over the rows or the context.
export const fetchRow = <Row extends { id: number }, Own>(
  sender: Sender<{ row: { get: { payload: number; result: { row: Row } } } }, Own>,
): Promise<{ row: Row }> => invokers(sender).row.get(1);

// Other shapes of map.
const shapes = invokers(
  createBus<{
    mixed: { one: { result: 1 } };
    "mixed.two": { result: Promise<2> };
    1: { 2: { payload?: { page: number } } };
    rule: Record<string, { payload: number; result: boolean }>;
    name: { length: { result: 3 }; call: { payload: unknown }; name: { payload: boolean } };
  }>(),
);
expectTypeOf(shapes.mixed.one()).toEqualTypeOf<Promise<1>>();
expectTypeOf(shapes.mixed.two()).toEqualTypeOf<Promise<2>>();
expectTypeOf(shapes[1][2]()).toEqualTypeOf<Promise<void>>();
shapes[1][2]({ page: 1 });
expectTypeOf(shapes.rule.anything?.(1)).toEqualTypeOf<Promise<boolean> | undefined>();
expectTypeOf(shapes.name.length()).toEqualTypeOf<Promise<3>>();
shapes.name.call();
shapes.name.name(Math.random() > 0.5);

// A key that the language or a framework reads from any object is absent.
type Reserved = "then" | "toJSON" | "toString" | "constructor" | "$$typeof" | "__proto__";
type Awkward = Record<Reserved | "job", Record<Reserved | "run", None>> & { "flat.then": None };
expectTypeOf<keyof Invokers<Awkward>>().toEqualTypeOf<"job" | "flat">();
expectTypeOf<keyof Invokers<Awkward>["job"]>().toEqualTypeOf<"run">();
expectTypeOf<keyof TryInvokers<Awkward>["flat"]>().toBeNever();
expectTypeOf<Awaited<Invokers<Awkward>["job"]>>().toEqualTypeOf<Invokers<Awkward>["job"]>();
