import {
  type Bus,
  type BusError,
  type CommandInfo,
  type CommandName,
  createBus,
  type ErrorCode,
  type Invoker,
  type Issue,
  isBusError,
  type ModuleName,
  type None,
  type Outcome,
  type Pattern,
  type Payload,
  type Result,
  type Send,
  type SendArgs,
  type Sender,
  type SendOptions,
  type TrySend,
} from "busmap";
import { expectTypeOf } from "expect-type";
import type { Commands, Context, Events, Payment, Receipt, Student, Teacher } from "./maps.js";

const bus = createBus<Commands>();
const full = createBus<Commands, Events, Context>({ context: { tenant: "a" } });

// Results are exact.
expectTypeOf(bus).toEqualTypeOf<Bus<Commands>>();
expectTypeOf(bus.send("student.add", { name: "Ada" })).toEqualTypeOf<Promise<Student>>();
expectTypeOf(bus.send("student.delete", { id: 1 })).toEqualTypeOf<Promise<boolean>>();
expectTypeOf(bus.send("student.list")).toEqualTypeOf<Promise<Student[]>>();
expectTypeOf(bus.send("teacher.add", { name: "Bo" })).toEqualTypeOf<Promise<Teacher>>();
expectTypeOf(bus.send("order.process", { type: "normal", amount: 1 })).resolves.toBeNumber();
expectTypeOf(bus.collect("pay.card", { cents: 1 })).toEqualTypeOf<Promise<Receipt[]>>();
expectTypeOf(bus.collect("student.list")).toEqualTypeOf<Promise<Student[][]>>();
expectTypeOf(bus.list("student.*")).toEqualTypeOf<CommandInfo[]>();
// @ts-expect-error unknown name
bus.send("student.ad", { name: "Ada" });
// @ts-expect-error wrong payload
bus.send("student.add", { name: 1 });
// @ts-expect-error missing payload
bus.send("student.add");
// @ts-expect-error excess field
bus.send("student.add", { name: "Ada", age: 3 });
// @ts-expect-error the command takes no payload
bus.send("student.list", {});
// @ts-expect-error a run-time string is no name
bus.send(String(1), { name: "Ada" });
// @ts-expect-error nor does a wide type argument switch the check off
bus.send<string>("student.add", 1);
// @ts-expect-error wrong payload
bus.collect("pay.card", { cents: "1" });
// @ts-expect-error unknown module
bus.list("studnet.*");
// @ts-expect-error the bus is not for another map
export const other: Bus<Pick<Commands, "student">> = bus;

// A union of names needs a payload that fits every member.
declare const addOrDelete: "student.add" | "student.delete";
expectTypeOf(bus.send(addOrDelete, { name: "Ada", id: 1 })).toEqualTypeOf<
  Promise<Student | boolean>
>();
// @ts-expect-error fits only one
bus.send(addOrDelete, { name: "Ada" });
declare const addOrList: "student.add" | "student.list";
// @ts-expect-error one of them needs a payload
bus.send(addOrList);

// Generic wrappers need no cast.
function forward<Name extends CommandName<Commands>>(
  name: Name,
  ...args: SendArgs<Commands, Name>
) {
  const result: Promise<Result<Commands, Name>> = bus.send(name, ...args);
  const outcome: Promise<Outcome<Commands, Name>> = full.trySend(name, ...args);
  return outcome.then(() => result);
}
expectTypeOf(forward("student.add", { name: "Ada" })).toEqualTypeOf<Promise<Student>>();
// @ts-expect-error the wrapper checks payloads too
forward("student.add", { id: 1 });

function forwardOnAnyMap<Map, Name extends CommandName<Map>>(
  sender: Sender<Map>,
  name: Name,
  ...args: SendArgs<Map, Name>
): Promise<Result<Map, Name>> {
  return sender.send(name, ...args);
}
expectTypeOf(forwardOnAnyMap(bus, "student.list")).toEqualTypeOf<Promise<Student[]>>();

// Detached methods keep their types.
const { send } = bus;
expectTypeOf(send("student.list")).toEqualTypeOf<Promise<Student[]>>();

// Invokers.
expectTypeOf(bus.invoker("student", "add")({ name: "Ada" })).toEqualTypeOf<Promise<Student>>();
expectTypeOf(bus.invoker("teacher", "add")).toEqualTypeOf<Invoker<Commands, "teacher.add">>();
expectTypeOf(bus.invoker("student", "list")()).toEqualTypeOf<Promise<Student[]>>();
// @ts-expect-error a command of another module
bus.invoker("teacher", "delete");
// @ts-expect-error wrong payload
bus.invoker("student", "add")({ id: 1 });
expectTypeOf(bus.find("pay", String(1))?.({ cents: 1 })).toEqualTypeOf<
  Promise<Receipt> | undefined
>();
// @ts-expect-error the key may be unknown
bus.find("pay", "x")({ cents: 1 });
// @ts-expect-error the payload must fit every command of the module
bus.find("student", "x")?.({ name: "Ada" });
// @ts-expect-error unknown module
bus.find("pays", "x");

// Context.
full.send("student.list", undefined, { context: { user: "ada" }, signal: AbortSignal.abort() });
// @ts-expect-error wrong context
full.send("student.list", undefined, { context: { user: 1 } });
// @ts-expect-error this bus has no context
bus.send("student.list", undefined, { context: { user: "ada" } });
// @ts-expect-error a context with required keys is required
createBus<Commands, Events, Context>();
// @ts-expect-error also when other options are given
createBus<Commands, Events, Context>({ onError() {} });
createBus<Commands, None, { user?: string }>();
expectTypeOf<SendOptions["signal"]>().toEqualTypeOf<AbortSignal | undefined>();

// Outcomes.
const outcome = await bus.trySend("student.add", { name: "Ada" });
if (outcome.ok) expectTypeOf(outcome.value).toEqualTypeOf<Student>();
else {
  expectTypeOf(outcome.error).toExtend<BusError>();
  expectTypeOf(outcome.error.code).toEqualTypeOf<ErrorCode | "TAKEN">();
  if (outcome.error.code === "TAKEN")
    expectTypeOf(outcome.error.data).toEqualTypeOf<{ id: number }>();
  if (outcome.error.code === "TIMEOUT") expectTypeOf(outcome.error.data).toBeUnknown();
  if (outcome.error.code === "INVALID_PAYLOAD") {
    expectTypeOf(outcome.error.data.issues).toEqualTypeOf<readonly Issue[]>();
  }
}
// @ts-expect-error test ok first
outcome.value;
const listed = await bus.trySend("student.list");
// @ts-expect-error another command's code
if (!listed.ok) listed.error.code === "TAKEN";

declare const thrown: unknown;
if (isBusError(thrown, "TIMEOUT")) expectTypeOf(thrown.code).toEqualTypeOf<"TIMEOUT">();
if (isBusError(thrown)) expectTypeOf(thrown.data).toBeUnknown();

// A narrow Sender takes the whole bus, in either spelling of the map.
export const some: Sender<Pick<Commands, "student">> = full;
export const fewer: Sender<{ student: Pick<Commands["student"], "list"> }> = some;
export const flat: Sender<{ "student.add": Commands["student"]["add"] }> = bus;
export const nested: Sender<{ teacher: { add: Commands["teacher.add"] } }> = bus;
export const careless: Sender<{ "student.add": { payload: Student; result: { id: number } } }> =
  bus;
export const withContext: Sender<Pick<Commands, "pay">, Context> = full;
// @ts-expect-error the bus lacks the command
export const lacking: Sender<{ "student.expel": None }> = bus;
// @ts-expect-error a narrow sender cannot be widened again
export const widened: Sender<Commands> = some;
// @ts-expect-error the sender would pass too little
export const loose: Sender<{ "student.add": { payload: { name?: string }; result: Student } }> =
  bus;
// @ts-expect-error the sender would expect too much
export const greedy: Sender<{ "student.list": { result: Teacher[] } }> = bus;
type OtherErrors = { payload: { name: string }; result: Student; errors: { TAKEN: string } };
// @ts-expect-error the error's data differs
export const misread: Sender<{ "student.add": OtherErrors }> = bus;
// @ts-expect-error the sender would pass another context
export const foreign: Sender<Pick<Commands, "pay">, { tenant: number }> = full;

export const sendSome: Send<Pick<Commands, "student">> = full.send;
export const trySome: TrySend<Pick<Commands, "student">> = full.trySend;
// @ts-expect-error the bus lacks the command
export const sendMore: Send<{ "student.expel": None }> = bus.send;
// @ts-expect-error the bus lacks the command
export const tryMore: TrySend<{ "student.expel": None }> = bus.trySend;

// Helper types.
expectTypeOf<CommandName<Pick<Commands, "student" | "teacher.add">>>().toEqualTypeOf<
  "student.add" | "student.delete" | "student.list" | "teacher.add"
>();
expectTypeOf<ModuleName<Commands>>().toEqualTypeOf<"student" | "teacher" | "pay" | "order">();
expectTypeOf<Pattern<Pick<Commands, "order">>>().toEqualTypeOf<"order.process" | "order.*" | "*">();
expectTypeOf<Payload<Commands, "pay.card">>().toEqualTypeOf<Payment>();
expectTypeOf<Payload<Commands, "student.list">>().toEqualTypeOf<void>();
expectTypeOf<Result<Commands, "pay.card" | "student.delete">>().toEqualTypeOf<Receipt | boolean>();
expectTypeOf<SendArgs<Commands, "pay.card">>().toEqualTypeOf<[Payment, SendOptions?]>();
export type UnknownNames = [
  // @ts-expect-error unknown name
  Payload<Commands, "pay.cash">,
  // @ts-expect-error unknown name
  Result<Commands, "pay">,
  // @ts-expect-error unknown name
  SendArgs<Commands, "pay.*">,
  // @ts-expect-error unknown name
  Outcome<Commands, "pay.cash">,
  // @ts-expect-error unknown name
  Invoker<Commands, "pay.cash">,
];

// Arguments can be forwarded for a fixed name too, and are still checked.
export const addAny = (...args: SendArgs<Commands, "student.add">) =>
  bus.send("student.add", ...args);
export const listAny = (...args: SendArgs<Commands, "student.list", Context>) =>
  full.collect("student.list", ...args);
export const crossed = (...args: SendArgs<Commands, "student.list">) =>
  // @ts-expect-error another command's arguments
  bus.send("student.add", ...args);
// @ts-expect-error any arguments at all
export const wild = (...args: unknown[]) => bus.send("student.add", ...args);
export const unrelated = <A extends CommandName<Commands>, B extends CommandName<Commands>>(
  name: A,
  ...args: SendArgs<Commands, B>
) =>
  // @ts-expect-error the arguments belong to another name
  bus.send(name, ...args);
// @ts-expect-error the name may need a payload
export const bare = <Name extends CommandName<Commands>>(name: Name) => bus.send(name);
