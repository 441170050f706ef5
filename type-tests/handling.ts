import {
  type BusError,
  type BusOptions,
  type Call,
  type CallInfo,
  type CommandCall,
  type CompileError,
  createBus,
  type Handler,
  type HandlerOptions,
  type Handlers,
  type ModuleOf,
  match,
  type Remove,
  type Sender,
} from "busmap";
import { expectTypeOf } from "expect-type";
import {
  type Commands,
  type Context,
  type Events,
  type Order,
  type Payment,
  receipt,
  type Student,
  student,
  type Teacher,
} from "./maps.js";

const bus = createBus<Commands, Events, Context>({ context: { tenant: "a" } });

const remove = bus.handle("student.add", async (payload, call) => {
  expectTypeOf(payload).toEqualTypeOf<{ name: string }>();
  expectTypeOf(call.name).toEqualTypeOf<"student.add">();
  expectTypeOf(call.module).toEqualTypeOf<"student">();
  expectTypeOf(call.command).toEqualTypeOf<"add">();
  expectTypeOf(call.context).toEqualTypeOf<Context>();
  expectTypeOf(call.signal).toEqualTypeOf<AbortSignal | undefined>();
  expectTypeOf(await call.send("student.list")).toEqualTypeOf<Student[]>();
  expectTypeOf(call.fail("TAKEN", { id: 1 })).toEqualTypeOf<BusError>();
  expectTypeOf(call).toExtend<CallInfo<Context>>();
  const sender: Sender<Pick<Commands, "pay">> = call;
  await sender.send("pay.card", { cents: 1 });
  call.emit("student.added", student);
  // @ts-expect-error undeclared code
  call.fail("GONE", { id: 1 });
  // @ts-expect-error wrong data
  call.fail("TAKEN", { id: "1" });
  // @ts-expect-error missing data
  call.fail("TAKEN");
  // @ts-expect-error wrong event payload
  call.emit("student.added", 1);
  return student;
});
expectTypeOf(remove).toEqualTypeOf<Remove>();
expectTypeOf(remove).toExtend<Disposable>();
// @ts-expect-error a bare function is not disposable
export const bare: Remove = () => {};

bus.handle("student.list", (_, call) => {
  // @ts-expect-error the command declares no errors
  throw call.fail("TAKEN", { id: 1 });
});
// @ts-expect-error unknown name
bus.handle("student.ad", () => student);
// @ts-expect-error wrong result
bus.handle("student.add", () => ({ id: "1", name: "Ada" }));
// @ts-expect-error wrong async result
bus.handle("student.add", async () => true);
// @ts-expect-error demands more than the map gives
bus.handle("student.add", (payload: Student) => payload);

// Several names.
bus.handle(["pay.alipay", "pay.wechat"], (payment, call) => {
  expectTypeOf(payment).toEqualTypeOf<Payment>();
  expectTypeOf(call.command).toEqualTypeOf<"alipay" | "wechat">();
  return receipt;
});
// @ts-expect-error the result must fit both
bus.handle(["student.add", "teacher.add"], () => student);
// @ts-expect-error one name is unknown
bus.handle(["pay.alipay", "pay.cash"], () => receipt);

// A handler written against a part of the map fits the whole bus.
type StudentCommands = Pick<Commands, "student">;
const add: Handler<StudentCommands, "student.add"> = (_, call) => {
  throw call.fail("TAKEN", { id: 1 });
};
bus.handle("student.add", add);
declare const payAnyhow: Handler<Commands, "pay.alipay" | "pay.card">;
bus.handle("pay.card", payAnyhow);
// @ts-expect-error it serves other names
bus.handle("pay.wechat", payAnyhow);
declare const needsMore: Handler<Commands & { "mail.send": { payload: string } }, "student.add">;
// @ts-expect-error it would send a command that the bus lacks
bus.handle("student.add", needsMore);
declare const needsRole: Handler<Commands, "student.add", Events, { role: string }>;
// @ts-expect-error it would read context that the bus lacks
bus.handle("student.add", needsRole);
declare const needsTenant: Handler<Commands, "student.add", Events, { tenant: string }>;
bus.handle("student.add", needsTenant);
declare const emitsMore: Handler<Commands, "student.add", { "mail.sent": void }>;
// @ts-expect-error it would emit an event that the bus lacks
bus.handle("student.add", emitsMore);
type Failing = { "student.list": { result: Student[]; errors: { GONE: void } } };
declare const failsMore: Handler<Failing, "student.list">;
// @ts-expect-error it would throw an error that the bus does not declare
bus.handle("student.list", failsMore);
// @ts-expect-error unknown name
export type UnknownHandler = Handler<Commands, "pay.cash">;
// @ts-expect-error unknown name
export type UnknownCall = Call<Commands, "pay.cash">;

// Modules.
class Students implements ModuleOf<StudentCommands, "student"> {
  #rows: Student[] = [];
  add({ name }: { name: string }, call: Call<StudentCommands, "student.add">) {
    if (this.isTaken(name)) throw call.fail("TAKEN", { id: 1 });
    return student;
  }
  async delete() {
    return true;
  }
  list() {
    return this.#rows;
  }
  private isTaken(name: string) {
    return this.#rows.some((row) => row.name === name);
  }
}
bus.module("student", new Students());
bus.module("student", () => new Students());
bus.module("student", async () => new Students(), { commands: ["add", "delete", "list"] });
bus.module("teacher", { add: ({ name }) => ({ id: 1, subject: name }) });
bus.module("teacher", async () => ({ add: ({ name }) => ({ id: 1, subject: name }) }));
// @ts-expect-error the list is incomplete
bus.module("student", new Students(), { commands: ["add", "delete"] });
// @ts-expect-error the list names a method that is no command
bus.module("student", new Students(), { commands: ["add", "delete", "list", "isTaken"] });
// @ts-expect-error the list is empty
bus.module("student", new Students(), { commands: [] });
// @ts-expect-error incomplete
bus.module("student", { add: () => student, list: () => [] });
// @ts-expect-error an incomplete file
bus.module("student", () => import("./maps.js"));
// @ts-expect-error the class, not an instance
bus.module("student", Students);
// @ts-expect-error unknown module
bus.module("students", new Students());
// @ts-expect-error a key that is no command
bus.module("order", { process: () => 1, cancel: () => 1 });

class Demanding {
  add(payload: { name: string; subject: string }) {
    return { id: 1, subject: payload.subject };
  }
}
// @ts-expect-error a method that demands more than the map gives
bus.module("teacher", new Demanding());
export class AlsoDemanding implements ModuleOf<Commands, "teacher"> {
  // @ts-expect-error and under implements
  add(payload: { name: string; subject: string }) {
    return { id: 1, subject: payload.subject };
  }
}
// @ts-expect-error unknown module
export type UnknownModule = ModuleOf<Commands, "teachers">;

// Every module at once.
const handlers: Handlers<Pick<Commands, "student" | "order">> = {
  student: new Students(),
  order: () => ({ process: (order) => order.amount }),
};
createBus<Pick<Commands, "student" | "order">>({ handlers });
// @ts-expect-error modules are missing
createBus<Commands>({ handlers });
// @ts-expect-error a command is missing
createBus<Pick<Commands, "pay">>({ handlers: { pay: { card: () => receipt } } });
// @ts-expect-error a misspelt option
export const busOptions: BusOptions<Commands> = { onErorr() {} };

// Options.
type Group = Extract<Order, { type: "group" }>;
const isGroup = (order: Order): order is Group => order.type === "group";
bus.handle("order.process", (order) => order.members, { when: isGroup, priority: 1 });
bus.handle("order.process", (order) => order.members, {
  when: (order: Order): order is Group => order.type === "group",
});
bus.handle(
  "order.process",
  (order) => {
    expectTypeOf(order).toEqualTypeOf<Order>();
    return 1;
  },
  { when: (order, call) => order.amount > 1 && call.context.tenant === "a" },
);
// @ts-expect-error without a guard the handler gets every order
bus.handle("order.process", (order: Group) => order.members, { when: () => true });
// @ts-expect-error and without a condition
bus.handle("order.process", (order: Group) => order.members, { override: true });
// @ts-expect-error a promise would always accept
bus.handle("order.process", () => 1, { when: async () => true });
export const options: HandlerOptions = { default: true, description: "Text" };
// @ts-expect-error a priority is a number
export const badOptions: HandlerOptions = { priority: "high" };

// Fallbacks.
bus.fallback("pay", (payment, call) => ({ reference: `${call.command} ${payment.cents}` }));
bus.fallback("*", (_, call) => {
  throw new Error(call.name);
});
// @ts-expect-error right for student.delete alone
bus.fallback("student", () => true);
// @ts-expect-error unknown module
bus.fallback("pays", () => receipt);

// match.
bus.handle(
  "order.process",
  match("type", {
    normal: (order, call) => {
      expectTypeOf(order).toEqualTypeOf<Extract<Order, { type: "normal" }>>();
      expectTypeOf(call.context).toEqualTypeOf<Context>();
      return order.amount;
    },
    group: async (order) => order.members,
  }),
);
bus.module("order", {
  process: match("type", { normal: () => 1, group: (order) => order.members }),
});
export const standalone: Handler<Commands, "order.process"> = match("type", {
  normal: () => 1,
  group: (order) => order.members,
});
// @ts-expect-error a branch is missing
bus.handle("order.process", match("type", { normal: () => 1 }));
// @ts-expect-error a branch gives the wrong result
bus.handle("order.process", match("type", { normal: () => 1, group: () => "1" }));
// @ts-expect-error no such field
bus.handle("order.process", match("kind", { normal: () => 1, group: () => 1 }));

const tagged = createBus<{ "a.b": { payload: { size: 1 | 2 }; result: 1 } }>();
tagged.handle("a.b", match("size", { 1: ({ size }) => size, 2: () => 1 }));

// The named types convert as their contents do.
declare const partModule: ModuleOf<StudentCommands, "student">;
export const wholeModule: ModuleOf<Commands, "student", Events, Context> = partModule;
export const wholeHandler: Handler<Commands, "student.add", Events, Context> = add;
// @ts-expect-error it may use what the part lacks
export const partHandler: Handler<StudentCommands, "student.add"> = wholeHandler;
declare const wholeCall: Call<Commands, "student.add", Events, Context>;
export const partCall: Call<StudentCommands> = wholeCall;
expectTypeOf(wholeCall).toEqualTypeOf<CommandCall<Commands, "student.add", Events, Context>>();
// @ts-expect-error a call of another command
export const otherCall: CommandCall<Commands, "pay.card", Events, Context> = wholeCall;
// @ts-expect-error a context that the call lacks
export const otherInfo: CallInfo<{ role: string }> = wholeCall;
// @ts-expect-error nothing satisfies it
export const compileError: CompileError<"no"> = "no";

// A union of modules must fit every member.
declare const studentOrTeacher: "student" | "teacher";
// @ts-expect-error add gives a Student, which is no Teacher
bus.module(studentOrTeacher, new Students());
// @ts-expect-error teacher has no delete
bus.invoker(studentOrTeacher, "delete");
expectTypeOf(bus.invoker(studentOrTeacher, "add")({ name: "" })).resolves.toEqualTypeOf<
  Student | Teacher
>();
declare const region: "north" | "south";
createBus<Record<typeof region, { open: { payload: number; result: number } }>>().module(region, {
  open: (n) => n + 1,
});

// A `Handler` may return any thenable, so its result is a promise only after `Promise.resolve`.
declare const lazyRow: PromiseLike<boolean>;
const lazyHandler: Handler<Commands, "student.delete"> = () => lazyRow;
bus.handle("student.delete", (payload, call) => {
  const result = lazyHandler(payload, call);
  // @ts-expect-error it may have no `catch`
  result satisfies boolean | Promise<boolean>;
  return Promise.resolve(result) satisfies Promise<boolean>;
});
