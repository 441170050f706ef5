import { type CommandMap, type CommandName, createBus, type EventMap, type None } from "busmap";
import { expectTypeOf } from "expect-type";

// Flat and nested keys mix within one module.
interface Mixed {
  a: { one: { result: 1 } };
  "a.two": { result: 2 };
}
const mixed = createBus<Mixed>({ handlers: { a: { one: () => 1, two: () => 2 } } });
expectTypeOf(mixed.send("a.two")).toEqualTypeOf<Promise<2>>();
// @ts-expect-error the flat command belongs to the module too
mixed.module("a", { one: () => 1 });

// Numeric and enum keys.
const numeric = createBus<{ 1: { 2: { payload: string; result: number } }; "3.4": None }>();
expectTypeOf(numeric.send("1.2", "x")).toEqualTypeOf<Promise<number>>();
expectTypeOf(numeric.invoker(1, 2)("x")).toEqualTypeOf<Promise<number>>();
expectTypeOf(numeric.invoker("1", "2")("x")).toEqualTypeOf<Promise<number>>();
expectTypeOf(numeric.invoker(3, 4)()).toEqualTypeOf<Promise<void>>();
numeric.module(1, { 2: (text) => text.length }, { commands: [2] });
// @ts-expect-error no such command
numeric.invoker(1, 3);

enum Module {
  Student = 1,
}
enum Action {
  Add = 1,
  Delete = 2,
}
enum Vehicle {
  Car = "car",
  Bike = "bike",
}
interface Enumerated {
  [Module.Student]: { [Action.Add]: { result: "added" }; [Action.Delete]: { result: "deleted" } };
  vehicle: Record<Vehicle, { result: number }>;
}
const enumerated = createBus<Enumerated>({
  handlers: {
    [Module.Student]: { [Action.Add]: () => "added", [Action.Delete]: () => "deleted" },
    vehicle: { [Vehicle.Car]: () => 4, [Vehicle.Bike]: () => 2 },
  },
});
expectTypeOf(enumerated.send("1.2")).toEqualTypeOf<Promise<"deleted">>();
expectTypeOf(enumerated.invoker(Module.Student, Action.Add)()).toEqualTypeOf<Promise<"added">>();
expectTypeOf(enumerated.invoker(1, 2)()).toEqualTypeOf<Promise<"deleted">>();
declare const vehicle: Vehicle;
expectTypeOf(enumerated.invoker("vehicle", vehicle)()).toEqualTypeOf<Promise<number>>();
expectTypeOf(enumerated.send(`vehicle.${vehicle}`)).toEqualTypeOf<Promise<number>>();

// Intersections, mapped types, declaration merging and open modules.
interface Merged {
  a: { one: { result: 1 } };
}
interface Merged {
  b: { two: { result: 2 } };
}
type Crud<Row> = { [Verb in "get" | "drop"]: { payload: number; result: Row } };
const combined = createBus<Merged & { a: { three: { result: 3 } }; user: Crud<string> }>();
expectTypeOf(combined.send("b.two")).toEqualTypeOf<Promise<2>>();
expectTypeOf(combined.send("a.three")).toEqualTypeOf<Promise<3>>();
expectTypeOf(combined.send("user.get", 1)).toEqualTypeOf<Promise<string>>();
const open = createBus<{ rule: Record<string, { payload: number; result: boolean }> }>();
open.handle("rule.positive", (value) => value > 0);
open.module("rule", { even: (value) => value % 2 === 0 });
expectTypeOf(open.send("rule.anything", 1)).toEqualTypeOf<Promise<boolean>>();

// Names that every object has.
interface Inherited {
  constructor: { toString: { result: 1 }; name: { result: 2 } };
  "toString.length": { result: 3 };
  exam: { result: { result: 4 } };
}
const inherited = createBus<Inherited, { "constructor.name": 5 }>();
expectTypeOf(inherited.send("constructor.toString")).toEqualTypeOf<Promise<1>>();
expectTypeOf(inherited.send("toString.length")).toEqualTypeOf<Promise<3>>();
expectTypeOf(inherited.send("exam.result")).toEqualTypeOf<Promise<4>>();
expectTypeOf(inherited.once("constructor.name")).toEqualTypeOf<Promise<5>>();
// @ts-expect-error not declared
inherited.send("exam.constructor");

// Payloads that may be left out, and unusual ones.
interface Payloads {
  a: {
    optional: { payload?: { page: number } };
    maybe: { payload: string | undefined };
    unknown: { payload: unknown; result: unknown };
    flag: { payload: boolean };
    nullable: { payload: string | null };
    never: { result: never };
  };
}
const payloads = createBus<Payloads>();
payloads.send("a.optional");
payloads.send("a.optional", { page: 1 });
payloads.send("a.maybe");
expectTypeOf(payloads.send("a.unknown")).toEqualTypeOf<Promise<unknown>>();
expectTypeOf(payloads.send("a.never")).toEqualTypeOf<Promise<never>>();
payloads.send("a.flag", false);
payloads.handle("a.optional", (payload) => {
  expectTypeOf(payload).toEqualTypeOf<{ page: number } | undefined>();
});
// @ts-expect-error null is not undefined
payloads.send("a.nullable");

expectTypeOf<CommandName<None>>().toBeNever();

// Malformed maps.
// @ts-expect-error one level
createBus<{ ping: { result: string } }>();
// @ts-expect-error three levels
createBus<{ "a.b.c": { result: string } }>();
// @ts-expect-error three levels, nested
createBus<{ a: { b: { c: { result: string } } } }>();
// @ts-expect-error a dot in a command
createBus<{ a: { "b.c": None } }>();
// @ts-expect-error an empty level
createBus<{ "a.": None }>();
// @ts-expect-error a star
createBus<{ "a.*": None }>();
// @ts-expect-error a misspelt key
createBus<{ a: { b: { payload: 1; reslt: 2 } } }>();
// @ts-expect-error a function is no entry
createBus<{ a: { b: () => void } }>();
// @ts-expect-error declared twice
createBus<{ a: { b: None }; "a.b": None }>();
// @ts-expect-error a built-in code
createBus<{ "a.b": { errors: { TIMEOUT: 1 } } }>();
// @ts-expect-error errors as a union of codes
createBus<{ "a.b": { errors: "TAKEN" } }>();
// @ts-expect-error an event with one level
createBus<None, { ready: void }>();
// @ts-expect-error an event with three levels
createBus<None, { "a.b.c": void }>();

// A factory can be generic over maps.
const create = <Commands extends CommandMap<Commands>, Events extends EventMap<Events>>() =>
  createBus<Commands, Events>();
expectTypeOf(create<Mixed, None>().send("a.one")).toEqualTypeOf<Promise<1>>();
// @ts-expect-error the constraint carries over
create<{ ping: string }, None>();
// @ts-expect-error for events too
create<None, { ping: string }>();

// Open names need at least the dot.
const jobs = createBus<Record<`job.${string}`, { payload: number; result: string }>>();
expectTypeOf(jobs.send("job.anything", 1)).toEqualTypeOf<Promise<string>>();
// @ts-expect-error another module
jobs.send("task.anything", 1);
// @ts-expect-error a string index cannot tell a module from a command
createBus<Record<string, { result: string }>>();
