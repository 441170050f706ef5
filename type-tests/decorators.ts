// Compiled under standard decorators, and under experimentalDecorators.
import { type Call, createBus, type Remove } from "busmap";
import {
  type CommandMarker,
  createDecorators,
  type Decorators,
  type ModuleMarker,
  type ScanOptions,
  scan,
} from "busmap/decorators";
import { expectTypeOf } from "expect-type";
import {
  type Commands,
  type Context,
  type Events,
  type Order,
  type Payment,
  receipt,
  student,
} from "./maps.js";

const decorators = createDecorators<Commands, Events, Context>();
expectTypeOf(decorators).toEqualTypeOf<Decorators<Commands, Events, Context>>();
const { Module, Command } = decorators;

expectTypeOf(Module).toEqualTypeOf<ModuleMarker<Commands, Events, Context>>();
expectTypeOf(Command).toEqualTypeOf<CommandMarker<Commands, Events, Context>>();
// @ts-expect-error for another map
export const otherModule: ModuleMarker<{ "a.b": { result: 1 } }> = Module;
// @ts-expect-error for another map
export const otherCommand: CommandMarker<{ "a.b": { result: 1 } }> = Command;

type Group = Extract<Order, { type: "group" }>;

class Methods {
  @Command(["pay.alipay", "pay.wechat"], { description: "Wallets" })
  async wallet(_payment: Payment) {
    return receipt;
  }
  @Command("student.add")
  add(_: { name: string }, call: Call<Commands, "student.add", Events, Context>) {
    return { ...student, name: call.context.tenant };
  }
  @Command("order.process", { when: (order): order is Group => order.type === "group" })
  group(order: Group) {
    return order.members;
  }
  // @ts-expect-error no guard, so it would get every order
  @Command("order.process")
  unguarded(order: Group) {
    return order.members;
  }
  // @ts-expect-error wrong result
  @Command("pay.card")
  wrongResult() {
    return student;
  }
  // @ts-expect-error demands more than the map gives
  @Command("pay.card")
  demanding(_payment: Payment & { currency: string }) {
    return receipt;
  }
  // @ts-expect-error unknown name
  @Command("pay.cash")
  unknown() {
    return receipt;
  }
  // @ts-expect-error a field is no method
  @Command("pay.card")
  field = () => receipt;
}

@Module("teacher", { commands: ["add"] })
class Teachers {
  constructor(readonly subject: string) {}
  add() {
    return { id: 1, subject: this.subject };
  }
}

// @ts-expect-error delete and list are missing
@Module("student")
export class Incomplete {
  add() {
    return student;
  }
}

// @ts-expect-error a method demands more than the map gives
@Module("teacher")
export class Demanding {
  add(payload: { name: string; subject: string }) {
    return { id: 1, subject: payload.subject };
  }
}

// @ts-expect-error unknown module
@Module("teachers")
export class Unknown {}

// @ts-expect-error a malformed map
createDecorators<{ ping: string }>();

const bus = createBus<Commands, Events, Context>({ context: { tenant: "a" } });
expectTypeOf(
  scan(bus, [Methods, new Teachers("art"), await import("./maps.js")]),
).toEqualTypeOf<Remove>();
scan(bus, [Teachers], {
  resolve(Class, call) {
    expectTypeOf(call.context).toEqualTypeOf<Context>();
    return new Class(call.context.tenant);
  },
});
// @ts-expect-error no such lifetime
export const options: ScanOptions = { lifetime: "request" };
