import {
  type AnyMiddleware,
  createBus,
  type ModuleOf,
  type ResultFromNext,
  type Scope,
  type ScopeStep,
  scope,
  type WithErrors,
} from "busmap";
import { createDecorators, scan } from "busmap/decorators";
import { deferEvents, timeout } from "busmap/middleware";
import { expectTypeOf } from "expect-type";

interface User {
  name: string;
  role: "admin" | "customer";
}
interface Orders {
  order: {
    place: {
      payload: { sku: string };
      result: { state: "open" | "paid" };
      errors: { SHORT: number };
    };
    list: { result: string[] };
  };
}
type Guarded<Map> = WithErrors<Map, { UNAUTHORIZED: void }>;
type Commands = Guarded<Orders & { "user.me": { result: User } }> & {
  "user.login": { payload: string; result: string };
};
interface Events {
  "order.placed": { sku: string };
}
interface Context {
  token?: string;
  mode: "live" | "test";
}
type SignedIn = Context & { user: User };

declare const findUser: (token?: string) => Promise<User | undefined>;
declare const flag: boolean;
const bus = createBus<Commands, Events, Context>({ context: { mode: "live" } });

// A handler sees what the step passes on.
const signedIn = scope(bus, ["order.*", "user.me"], async (call, next) => {
  expectTypeOf(call.name).toEqualTypeOf<"order.place" | "order.list" | "user.me">();
  const user = await findUser(call.context.token);
  if (!user) throw call.fail("UNAUTHORIZED");
  // @ts-expect-error only one of the commands declares it
  if (flag) throw call.fail("SHORT", 1);
  return next({ context: { user } });
});
signedIn.handle("user.me", (_, call) => {
  expectTypeOf(call.context).toEqualTypeOf<SignedIn>();
  return call.context.user;
});
signedIn.handle("order.place", async ({ sku }, call) => {
  call.emit("order.placed", { sku });
  expectTypeOf(await call.send("user.login", "")).toEqualTypeOf<string>();
  return { state: "open" };
});
signedIn.handle("order.list", (_, call) => [call.context.user.name], { override: true });
signedIn.fallback("order", (_, call) => Promise.reject(call.context.user));
// @ts-expect-error outside the scope
signedIn.handle("user.login", () => "");
// @ts-expect-error the scope has only part of the module
signedIn.fallback("user", () => Promise.reject());
// @ts-expect-error the scope has only part of the map
signedIn.fallback("*", () => Promise.reject());
// @ts-expect-error wrong result
signedIn.handle("order.list", () => 1);
// @ts-expect-error the bus's own handlers get no user
bus.handle("user.me", (_, call) => call.context.user);

// A condition is asked before the step.
signedIn.handle("order.list", () => [], { when: (_, call) => call.context.mode === "test" });
// @ts-expect-error no user yet
signedIn.handle("order.list", () => [], { when: (_, call) => call.context.user.name === "" });

// Scopes nest, within the outer one.
const admin = scope(signedIn, "order.list", (call, next) => {
  if (call.context.user.role !== "admin") throw call.fail("UNAUTHORIZED");
  return next({ context: { audit: ["listed"] } });
});
admin.handle("order.list", (_, { context }) => [context.user.name, ...context.audit]);
// @ts-expect-error outside the inner scope
admin.handle("user.me", (_, call) => call.context.user);
// @ts-expect-error outside the outer scope
scope(signedIn, "user.login", (_, next) => next());
const inherited = scope(signedIn, (_, next) => next());
inherited.handle("user.me", (_, call) => call.context.user);
// @ts-expect-error it keeps the outer scope's patterns
inherited.handle("user.login", () => "");

// With no patterns a scope has every command.
const everything = scope(bus, (_, next) => next({ context: { token: "t", mode: "test" } }));
everything.handle("user.login", (_, call) => call.context.token.trim());
everything.fallback("*", () => Promise.reject());

// A key that is added on one path only is not promised.
const sometimes = scope(bus, async (_, next) => {
  const user = await findUser();
  if (user) return next({ context: { user } });
  return next();
});
// @ts-expect-error it may be missing
sometimes.handle("user.me", (_, call) => call.context.user);
const either = scope(bus, (_, next) =>
  flag ? next({ context: { a: 1, both: "" } }) : next({ context: { b: 1, both: "" } }),
);
either.handle("user.login", (_, call) => call.context.both);
// @ts-expect-error it may be missing
either.handle("user.login", (_, call) => call.context.a.toFixed());

// A step may wrap `next`, but must give what it gave.
declare const transaction: <Value>(run: (tx: { id: number }) => Promise<Value>) => Promise<Value>;
scope(bus, "order.*", (_, next) => transaction((tx) => next({ context: { tx } }))).handle(
  "order.list",
  (_, call) => [call.context.tx.id.toFixed()],
);
scope(bus, "order.*", async (_, next) => {
  const result = await next({ context: { n: 1 }, emit: (name, payload) => [name, payload] });
  expectTypeOf(result).toEqualTypeOf<ResultFromNext<{ n: number }>>();
  return result;
});
// @ts-expect-error it never calls next
scope(bus, "order.list", async () => []);
// @ts-expect-error it drops the result
scope(bus, "order.*", async (_, next) => void (await next()));
// @ts-expect-error a key of the bus's context keeps its type
scope(bus, (_, next) => next({ context: { token: 1 } }));
// @ts-expect-error it matches nothing
scope(bus, "ordr.*", (_, next) => next());

// Middleware that fits everything is a step too.
declare const anywhere: AnyMiddleware;
scope(bus, "order.*", anywhere).handle("order.list", (_, call) => [call.context.mode]);
scope(signedIn, timeout(100)).handle("user.me", (_, call) => call.context.user);
scope(bus, deferEvents());

// Files that do not import the bus, and know only their own map.
const withUser: ScopeStep<Commands, "order.*", Events, Context, { user: User }> = async (
  call,
  next,
) => {
  const user = await findUser(call.context.token);
  if (!user) throw call.fail("UNAUTHORIZED");
  return next({ context: { user } });
};
scope(bus, "order.*", withUser).handle("order.list", (_, call) => [call.context.user.name]);
// @ts-expect-error it adds no user
const withNobody: ScopeStep<Commands, "*", Events, Context, { user: User }> = (_, next) => next();

type OrderModule = ModuleOf<Guarded<Orders>, "order", Events, { user: User }>;
declare const orders: OrderModule;
signedIn.module("order", orders);
signedIn.module("order", async () => orders);
signedIn.module("order", {
  place: () => ({ state: "paid" }),
  list: (_, call) => [call.context.user.name],
});
// @ts-expect-error the bus has no user for it
bus.module("order", orders);
// @ts-expect-error a command is missing
signedIn.module("order", { list: () => [] });

declare function addOrders(to: Scope<Guarded<Orders>, "order.*", Events, { user: User }>): void;
addOrders(signedIn);
// @ts-expect-error it has no user
addOrders(everything);
// @ts-expect-error it lacks order.place
addOrders(admin);
declare function addOther(to: Scope<{ "order.list": { result: number } }, "order.list">): void;
// @ts-expect-error the maps disagree
addOther(signedIn);

const { Module } = createDecorators<Commands, Events, SignedIn>();
scan(signedIn, [Module, withNobody], {
  resolve: (Class, call) => new Class(call.context.user),
});

// A scope that holds part of a module needs exactly that part.
signedIn.module("user", { me: (_, call) => call.context.user });
signedIn.module("user", async () => ({ me: (_, call) => call.context.user }));
admin.module("order", { list: (_, call) => call.context.audit }, { commands: ["list"] });
admin.module("order", orders, {
  when: (_, call) => expectTypeOf(call.name).toEqualTypeOf<"order.list">(),
});
declare const me: Pick<ModuleOf<Commands, "user", Events, SignedIn>, "me">;
signedIn.module("user", me);
// @ts-expect-error the bus needs the whole module
everything.module("user", { me: () => ({ name: "", role: "admin" }) });
// @ts-expect-error the command in the scope is missing
signedIn.module("user", {});
// @ts-expect-error login is outside the scope
signedIn.module("user", { me: (_, call) => call.context.user, login: () => "" });
// @ts-expect-error wrong result
signedIn.module("user", { me: () => "" });
// @ts-expect-error the scope holds nothing of this module
admin.module("user", {});
// @ts-expect-error place is outside the scope
admin.module("order", orders, { commands: ["list", "place"] });
// @ts-expect-error the list lacks the command in the scope
admin.module("order", orders, { commands: [] });
const numbered = scope(createBus<{ 1: { 2: { result: 2 }; 3: { result: 3 } } }>(), "1.2", anywhere);
numbered.module(1, { 2: () => 2 }, { commands: [2] });

// A helper may be generic over the modules of a scope.
export const addModule = <Name extends "order">(
  name: Name,
  module: ModuleOf<Commands, Name, Events, SignedIn>,
) => signedIn.module<Name>(name, module);
