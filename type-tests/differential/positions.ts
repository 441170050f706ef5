/**
 * A place where an expression meets the bus, and the same place on a plain function. In both, `$`
 * is the expression and `T` its type. `#` is a module with the commands `in` (takes a `T`), `out` (gives
 * one, or fails with one) and `pick` (gives one for a `Choice`), and the event `raised`. The modules
 * `#in` and `#out` have only that one command, and the map `OnlyOut_#` has only `#out`.
 */
export type Position = readonly [bus: string, plain: string];

const ARGUMENT = "take<T>($)";
const FIELD = "take<{ value?: T }>({ value: $ })";
const RESULT = "take<() => Later<T>>(() => ($))";
const ASYNC_RESULT = "take<() => Later<T>>(async () => ($))";
const PROMISED = "take<() => Promise<T>>(async () => ($))";
const METHOD = "take<{ out: () => Later<T> }>({ out() { return $; } })";
const WRAPPED = "take<(payload: void) => Later<T>>(logged((_) => ($)))";
const DECLARED = "{ class Plain { run() { return $; } } take<() => Later<T>>(new Plain().run); }";
const schemaOf = (call: string): string =>
  `{ const value = $; ${call.replace("@", "schema(value)")}; }`;

/** What the positions refer to, besides `bus`, `queue`, `Commands` and `Events`. */
export const TOOLS = `
import { type Bus, type Call, type CommandName, createBus, forward, type Handler, invokers, match, type PayloadFor, reactTo, type Scope, scope, tryInvokers } from "busmap";
import type { Decorators } from "busmap/decorators";
import { createGateway } from "busmap/gateway";
import { deferEvents } from "busmap/middleware";
import type { Queue } from "busmap/nats";
type Choice = { side: "left" } | { side: "right" };
type Later<Value> = Value | Promise<Value> | PromiseLike<Value>;
type Checks<Output> = { "~standard": { validate: (value: unknown) => { value: Output } } };
declare function take<Value>(value: Value): void;
declare function never(): never;
declare function schema<Output>(value: Output): Checks<Output>;
declare function logged<Value, Given>(run: (value: Value) => Given): (value: Value) => Given;
declare const bus: Bus<Commands, Events>, queue: Queue<Commands>, signal: AbortSignal;
declare const scoped: Scope<Commands, "*", Events, { user: string }>;
declare const call: Call<Commands, "any.call", Events>;
declare function isLeft(choice: Choice): choice is { side: "left" };
declare const { Command }: Decorators<Commands, Events>;
declare function ask<Name extends CommandName<Commands>>(name: Name, payload: PayloadFor<Commands, Name>): void;
`;

export const POSITIONS: Record<string, Position> = {
  send: [`bus.send("#.in", $)`, ARGUMENT],
  "send with options": [`bus.send("#.in", $, { signal })`, ARGUMENT],
  trySend: [`bus.trySend("#.in", $)`, ARGUMENT],
  collect: [`bus.collect("#.in", $)`, ARGUMENT],
  invoker: [`bus.invoker("#", "in")($)`, ARGUMENT],
  invokers: [`invokers(bus).#.in($)`, ARGUMENT],
  "tryInvokers with options": [`tryInvokers(call).#.in($, { signal })`, ARGUMENT],
  find: [`bus.find("#in", text)?.($)`, ARGUMENT],
  "send to a union of names": [`bus.send(flag ? "#.in" : "#in.in", $)`, ARGUMENT],
  "a helper with PayloadFor": [`ask("#.in", $)`, ARGUMENT],
  enqueue: [`queue.enqueue("#.in", $)`, ARGUMENT],
  "enqueue with options": [`queue.enqueue("#.in", $, { id: "1" })`, ARGUMENT],
  emit: [`bus.emit("#.raised", $)`, ARGUMENT],
  publish: [`bus.publish("#.raised", $)`, ARGUMENT],
  "call.send": [`call.send("#.in", $)`, ARGUMENT],
  "call.emit": [`call.emit("#.raised", $)`, ARGUMENT],
  "call.fail": [`bus.handle("#.out", (_, call) => { throw call.fail("NO", $); })`, ARGUMENT],
  forward: [`forward(call, "#.in", $)`, ARGUMENT],
  "a reaction's send": [
    `reactTo(bus, "#.raised", (_, event) => { event.send("#.in", $); })`,
    ARGUMENT,
  ],

  handle: [`bus.handle("#.out", () => ($))`, RESULT],
  "handle, async": [`bus.handle("#.out", async (_) => ($))`, ASYNC_RESULT],
  "handle with options": [`bus.handle("#.out", () => ($), { override: true })`, RESULT],
  "handle with a condition": [`bus.handle("#.out", (_) => ($), { when: (_) => flag })`, RESULT],
  "handle with a guard": [`bus.handle("#.pick", (_) => ($), { when: isLeft })`, RESULT],
  "handle for a list": [`bus.handle(["#.out", "#out.out"], () => ($))`, RESULT],
  "handle, wrapped": [`bus.handle("#.out", logged((_) => ($)), { description: "" })`, WRAPPED],
  "handle, thenable": [
    `bus.handle("#.out", () => query.then(() => ($)))`,
    "take<() => Later<T>>(() => query.then(() => ($)))",
  ],
  "a scope's handle": [`scoped.handle("#.out", () => ($))`, RESULT],
  Handler: [`take<Handler<Commands, "#.out">>(() => ($))`, RESULT],
  match: [`bus.handle("#.pick", match("side", { left: () => ($), right: never }))`, RESULT],
  "match with options": [
    `bus.handle("#.pick", match("side", { left: async (_) => ($), right: never }), { priority: 1 })`,
    ASYNC_RESULT,
  ],
  module: [`bus.module("#out", { out: () => ($) })`, RESULT],
  "module with options": [
    `bus.module("#out", { out() { return $; } }, { commands: ["out"] })`,
    METHOD,
  ],
  "part of a module": [
    `scope(bus, "#.out", (_, next) => next()).module("#", { out: () => ($) })`,
    RESULT,
  ],
  loader: [`bus.module("#out", async () => ({ out: () => ($) }))`, RESULT],
  handlers: [`createBus<OnlyOut_#>({ handlers: { #out: { out: () => ($) } } })`, RESULT],
  "a loader in handlers": [
    `createBus<OnlyOut_#>({ handlers: { #out: () => ({ out: async () => ($) }) } })`,
    ASYNC_RESULT,
  ],
  fallback: [`bus.fallback("#out", () => ($))`, RESULT],
  "decorated method": [`{ class Marked { @Command("#.out") run() { return $; } } }`, DECLARED],

  middleware: [`bus.use("#.out", async () => ($))`, PROMISED],
  "wide middleware": [`bus.use("#out.*", async (_) => ($))`, PROMISED],
  "middleware for a list": [`bus.use(["#.out", "#out.*"], async () => ($))`, PROMISED],
  next: [`bus.use("#.in", (_, next) => next({ payload: $ }))`, FIELD],
  "next, wide": [`bus.use("#in.*", (_, next) => next({ payload: $, signal }))`, FIELD],
  "next({ emit })": [
    `bus.use("#.in", (call, next) => next({ emit: () => call.emit("#.raised", $) }))`,
    ARGUMENT,
  ],
  "under deferEvents": [
    `bus.use("#.in", (call, next) => deferEvents()(call, () => next({ payload: $ })))`,
    FIELD,
  ],

  listener: [
    `bus.on("#.raised", (payload) => { payload = $; })`,
    "{ let payload = load<T>(); payload = $; }",
  ],
  filter: [
    `bus.filter("#.*", (payload, _name) => { payload = $; return flag; })`,
    "{ let payload = load<T>(); payload = $; }",
  ],
  "gateway schema": [
    schemaOf(`createGateway(bus, { expose: { "#.in": @ } })`),
    schemaOf("take<Checks<T>>(@)"),
  ],
  "gateway pattern": [
    schemaOf(`createGateway(bus, { expose: { "#in.*": @ } })`),
    schemaOf("take<Checks<T>>(@)"),
  ],
};
