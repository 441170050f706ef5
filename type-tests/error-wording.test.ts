import { expect, it } from "vitest";
import { open } from "./language-service.js";

const METHOD = "add(p: { name: string; age: number }) { return { id: 1, subject: '' } }";

// Each row: the code, the text that is underlined, and what the one error says.
it.each([
  [
    `(await bus.send("student.ad", { name: "" })).id.toFixed()`,
    `"student.ad"`,
    `'"student.ad"' is not assignable to parameter of type '"teacher.add" | "student.add"`,
  ],
  [`(await bus.send("student.lst")).length`, `"student.lst"`, `'"student.lst"' is not assignable`],
  [
    `const o = await bus.trySend("student.ad", {}); if (o.ok) o.value.id`,
    `"student.ad"`,
    "student.ad",
  ],
  [`bus.send("student.add")`, `"student.add"`, "student.add needs a payload"],
  [`bus.send("student.add", { name: 1 })`, "name", "'number' is not assignable to type 'string'"],
  [`bus.send("student.add", {})`, "{}", "Property 'name' is missing"],
  [
    `bus.send("student.add", { name: "", age: 1 })`,
    "age",
    "'age' does not exist in type '{ name: string; }'",
  ],
  [`bus.invoker("student", "ad")({ name: "" })`, `"ad"`, `'"add" | "delete" | "list"'`],
  [`bus.invoker("studnt", "add")({ name: "" })`, `"studnt"`, "studnt"],
  [`invokers(bus).student.lisst()`, "lisst", "Did you mean 'list'?"],
  [`invokers(bus).student.add({ name: 1 })`, "name", "'number' is not assignable to type 'string'"],
  [
    `scope(bus, "student.add", (_, next) => next()).module("pay", {})`,
    `"pay"`,
    `'"pay"' is not assignable to parameter of type '"student"'`,
  ],
  [
    `const half = { list: () => [] }; scope(bus, ["student.add", "student.list"], (_, next) => next()).module("student", half)`,
    "half",
    "Property 'add' is missing",
  ],
  [`bus.find("pays", "x")?.({ cents: 1 })`, `"pays"`, "pays"],
  [
    `bus.handle("student.ad", (p, call) => { throw call.fail("TAKEN", p.name) })`,
    `"student.ad"`,
    "student.ad",
  ],
  [
    `bus.handle("student.ad", () => student, { when: (p) => p.name === "" })`,
    `"student.ad"`,
    "student.ad",
  ],
  [
    `bus.handle(["pay.card", "pay.cash"], () => receipt)`,
    `["pay.card", "pay.cash"]`,
    `'"pay.cash"' is not assignable`,
  ],
  [
    `bus.handle("student.add", () => true)`,
    "true",
    "'boolean' is not assignable to type 'Awaitable<Student>'",
  ],
  [
    `bus.handle("student.add", (p: { age: 1 }) => student)`,
    "(p: { age: 1 }) => student",
    `"student.add"`,
  ],
  [
    `bus.handle("student.add", (_, call) => { throw call.fail("TAKN", { id: 1 }) })`,
    `"TAKN"`,
    `'"TAKEN"'`,
  ],
  [
    `bus.handle("order.process", match("type", { normal: () => 1 }))`,
    "{ normal: () => 1 }",
    "Property 'group' is missing",
  ],
  [`bus.module("studnt", { add: (p) => student })`, `"studnt"`, "studnt"],
  [
    `const half = { add: () => student, list: () => [] }; bus.module("student", half)`,
    "half",
    "Property 'delete' is missing",
  ],
  [
    `class T { ${METHOD} } bus.module("teacher", new T())`,
    "new T()",
    "Types of property 'add' are incompatible",
  ],
  [
    `class T implements ModuleOf<Commands, "teacher"> { ${METHOD} }`,
    "add",
    "Property 'age' is missing",
  ],
  [
    `declare const s: ModuleOf<Commands, "student">; bus.module("student", s, { commands: ["add", "list"] })`,
    "commands",
    "commands lacks delete",
  ],
  [`createBus<Pick<Commands, "pay">>({ handlers: {} })`, "handlers", "Property 'pay' is missing"],
  [`bus.handle("pay.cash", () => receipt)`, `"pay.cash"`, `of type '"teacher.add" | "student.add"`],
  [`bus.fallback("pays", (p) => receipt)`, `"pays"`, "pays"],
  [`bus.use("studnt.*", (call, next) => next())`, `"studnt.*"`, "studnt.*"],
  [`bus.on("studnt.*", (p, name) => p.id)`, `"studnt.*"`, "studnt.*"],
  [`(await bus.once("student.ad")).id`, `"student.ad"`, "student.ad"],
  [`bus.emit("app.redy")`, `"app.redy"`, "app.redy"],
  [`bus.emit("student.added")`, `"student.added"`, "student.added needs a payload"],
  [`type M = { a: { b: { reslt: 1 } } }; createBus<M>().send("a.b")`, "M", "a.b has the key reslt"],
  [`type M = { ping: { payload: string; result: 1 } }; createBus<M>()`, "M", "ping has one level"],
  [`type M = { "a.b.c": {} }; createBus<M>()`, "M", "a.b.c must be module.name"],
  [`type M = { a: { b: {} }; "a.b": {} }; createBus<M>()`, "M", "a.b is declared twice"],
  [
    `type M = { "a.b": { errors: { TIMEOUT: 1 } } }; createBus<M>()`,
    "M",
    "TIMEOUT, which is a built-in code",
  ],
  [`type E = { ready: void }; createBus<Commands, E>()`, "E", "ready has one level"],
  [`type M = { "a.b": { description: "" } }; createBus<M>()`, "M", "use CommandsOf"],
  [
    `createBus<Commands, Events, { user: string }>()`,
    "createBus<Commands, Events, { user: string }>()",
    "the context has required keys",
  ],
  [`createBus().send("a.b", 1)`, `"a.b"`, "the map is empty"],
  [`createBus().send("a.b")`, `"a.b"`, "the map is empty"],
  [`createBus().handle("a.b", () => 1)`, `"a.b"`, "the map is empty"],
  [`createBus<Commands>().emit("app.ready")`, `"app.ready"`, "the map is empty"],
  [`createBus<Commands>().emit("a.b", { id: 1 })`, `"a.b"`, "the map is empty"],
  [`createBus<Commands>().on("a.b", (p) => p.id)`, `"a.b"`, "the map is empty"],
  [
    `class T { add() { return { id: 1, subject: "" } } } bus.module("teacher", T)`,
    "T",
    "pass an instance, not its class",
  ],
  [
    `bus.handle("student.list", (_, call) => { throw call.fail("NO") })`,
    "call",
    "declare the error in the map",
  ],
  [
    `bus.use("student.*", (call) => { throw call.fail("TAKEN", { id: 1 }) })`,
    "call",
    "for every command that this call may be",
  ],
  [
    `createBus<Commands, { push: { ref: string } }>().on("push", (p) => p.ref)`,
    `"push"`,
    "push reads as a module",
  ],
  [
    `createBus<Commands, { push: { ref: string } }>().emit("push", { ref: "" })`,
    `"push"`,
    "push reads as a module",
  ],
  [`bus.fallback("student", () => true)`, "true", "is not assignable to type 'Awaitable<"],
  [
    `scope(bus, "pay.*", (_, next) => next()).handle("student.list", () => [])`,
    `"student.list"`,
    `"pay.alipay" | "pay.`,
  ],
  [`scope(bus, "pays.*", (_, next) => next())`, `"pays.*"`, "pays.*"],
  [`scope(bus, "pay.*", async () => receipt)`, "receipt", "ResultFromNext"],
  [
    `bus.handle("pay.card", (_, call) => forward(call, "student.add", { name: "" }).then(() => receipt))`,
    `"student.add"`,
    "pay.card must declare TAKEN, which student.add can fail with",
  ],
  [
    `reactTo(bus, "studnt.*", (p, event) => event.send("student.add", p))`,
    `"studnt.*"`,
    "studnt.*",
  ],
  [
    `bus.use(["pay.*", "studnt.*"], (_, next) => next())`,
    `["pay.*", "studnt.*"]`,
    `'"studnt.*"' is not assignable`,
  ],
])("%s", (code, at, says) => {
  expect(open(code).errors()).toEqual([{ at, message: expect.stringContaining(says) }]);
});

it("names the key that a module needs, when it is registered outside its scope", () => {
  const [error, ...others] = open(`import type { None } from "busmap";
type Map = { user: { me: { result: string } } };
declare const user: ModuleOf<Map, "user", None, { user: string }>;
createBus<Map, None, { token?: string }>().module("user", user);`).errors();

  expect(others).toEqual([]);
  expect(error.message).toMatch(/Property 'user' is missing.*$/);
});

it("names real types when a handler needs context that a contract's bus lacks", () => {
  const [error, ...others] = open(`import type { Handler, None } from "busmap";
import { type CommandsOf, defineContract } from "busmap/contract";
import { z } from "zod";
const contract = defineContract({ user: { me: { result: z.string() } } });
type Map = CommandsOf<typeof contract>;
declare const me: Handler<Map, "user.me", None, { user: string }>;
createBus<Map>().handle("user.me", me);`).errors();

  expect(others).toEqual([]);
  expect(error.message).toContain("CommandCall<");
  expect(error.message).toMatch(/Property 'user' is missing.*$/);
  expect(error.message).not.toMatch(/import\(|Two different types/);
});
