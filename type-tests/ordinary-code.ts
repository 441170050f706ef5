// Code that a plain function accepts, beyond what differential/ generates.
import { createBus, type EventName, match, type None, type Payload } from "busmap";
import { createGateway, type GatewayOptions, unchecked } from "busmap/gateway";
import { expectTypeOf } from "expect-type";
import { z } from "zod";
import type { Order } from "./maps.js";

type Line = { kind: "item"; cents: number } | { kind: "tax"; rate: number };
type Group = Extract<Order, { type: "group" }>;
interface Commands {
  o: {
    state: { result: { status: "open" | "paid" } };
    put: { payload: { lines: Line[]; tags?: Set<string> }; result: number };
    price: { payload: Order; result: number };
    late: { result: Promise<number> };
    safe: { errors: never };
  };
  pay: {
    card: { payload: { cents: number }; result: string };
    refund: { payload: { id: string }; result: string };
  };
  lists: { names: { result: string[] }; ids: { result: number[] } };
  clash: {
    a: { payload: { kind: "a" }; result: string };
    b: { payload: { kind: "b" }; result: number };
  };
  scalar: {
    text: { payload: string };
    count: { payload: number };
    any: { payload: ReturnType<typeof JSON.parse> };
  };
}
const bus = createBus<Commands, { "o.count": number }>();
declare const flag: boolean;
declare const text: string;

bus.handle("o.state", () => ({ status: "open" }));
bus.send("o.put", { lines: [1].map((cents) => ({ kind: "item", cents })), tags: new Set() });

// The remedies for what a compiler forces.
type Either = { kind: "a"; all: Set<string> } | { kind: "b"; all: Set<"open"> };
type Forcing = { "a.b": { payload: Either; result: { status: "open" | "paid" } } };
const forcing = createBus<Forcing>();
forcing.send("a.b", { kind: "a", all: new Set<string>() });
forcing.send("a.b", { kind: "b", all: new Set(["open"]) } satisfies Payload<Forcing, "a.b">);

// Options do not disturb the handler.
const logged =
  <Value, Given>(run: (value: Value) => Given) =>
  (value: Value) =>
    run(value);
const isGroup = (order: Order): order is Group => order.type === "group";
bus.handle("o.price", match("type", { normal: () => 1, group: (order) => order.members }), {
  description: "d",
});
bus.handle(
  "o.price",
  logged((order) => order.amount),
  { override: true },
);
bus.handle(
  "o.price",
  logged((order) => order.amount),
  { when: (order) => order.amount > 1 },
);
bus.handle(
  "o.price",
  logged((order) => order.members),
  { when: isGroup },
);
bus.handle("o.price", (order) => order.amount, { when: flag ? isGroup : undefined });
// @ts-expect-error the guard may be absent
bus.handle("o.price", (order) => order.members, { when: flag ? isGroup : undefined });

// Thenables and promises.
declare const query: PromiseLike<string>;
bus.handle("pay.card", () => query);
bus.handle("o.late", async () => 1);
expectTypeOf(bus.send("o.late")).toEqualTypeOf<Promise<number>>();
expectTypeOf(bus.collect("o.late")).toEqualTypeOf<Promise<number[]>>();
expectTypeOf(bus.invoker("o", "late")()).toEqualTypeOf<Promise<number>>();
const late = await bus.trySend("o.late");
if (late.ok) expectTypeOf(late.value).toBeNumber();
type Lazy = { "a.b": { result: (PromiseLike<number> & { sql: string }) | null } };
expectTypeOf(createBus<Lazy>().send("a.b")).toEqualTypeOf<Promise<number | null>>();
bus.use("o.late", (_, next) => next().then((count) => count + 1));
bus.use("o.*", (_, next) => next());

// One value for several names.
const rpc = async (name: string, payload: unknown) => JSON.parse(`${name}${payload}`);
bus.fallback("lists", () => []);
bus.fallback("*", (payload, call) => rpc(call.name, payload));
bus.handle(["clash.a", "clash.b"], (payload, call) => rpc(call.name, payload));
// @ts-expect-error right for one command alone
bus.fallback("lists", () => ["a"]);
bus.find("clash", text)?.(JSON.parse(text));
bus.find("scalar", text)?.(JSON.parse(text));
declare const scalar: "scalar.text" | "scalar.count";
bus.send(scalar, JSON.parse(text));
// @ts-expect-error fits only one
bus.send(scalar, 1);
declare const textOrAny: "scalar.text" | "scalar.any";
bus.send(textOrAny, "a");
// @ts-expect-error one command's any excuses no other
bus.send(textOrAny, 1);

type Letter = "a" | "b" | "c" | "d" | "e" | "f";
type Many = { [Name in `${Letter}.${Letter}`]: { id: number; new?: Name } | { old: Name } };
const many = createBus<None, Many>();
declare const event: EventName<Many>;
many.emit(event, {} as never);
many.emit(event, JSON.parse(text));
// @ts-expect-error fits only one
many.emit(event, { old: "a.a" });
declare const twoEvents: "a.a" | "a.b";
many.emit(twoEvents, { id: 1 });
declare const fourEvents: `${"a" | "b"}.${"a" | "b"}`;
many.emit(fourEvents, { id: 1 });

const wide =
  createBus<{
    [Name in `${Letter}.${Letter}`]: { payload: { [_ in Name]?: 1 }; result: { [_ in Name]: 1 }[] };
  }>();
wide.fallback("*", () => []);
wide.use((_, next) => next({ payload: { "a.a": 1, "f.f": 1 } }));
wide.use((_, next) => next({ payload: {} }));
// @ts-expect-error right for one command alone
wide.fallback("*", () => [{ "a.a": 1 }]);

// A listener's second parameter gets the name.
// @ts-expect-error radix would be the name
bus.on("o.count", (count: number, radix?: number) => count.toString(radix));
// @ts-expect-error in a filter too
bus.filter("*", (count: number, radix?: number) => count.toString(radix) === "");
bus.on("o.count", console.log);

bus.handle("o.safe", (_, call) => {
  // @ts-expect-error never declares nothing
  throw call.fail("ANY", 1);
});

// A pattern's schema answers only for the names that no closer key guards.
const Card = z.object({ cents: z.number() });
const Refund = z.object({ id: z.string() });
createGateway(bus, { expose: { "pay.*": Card, "pay.refund": Refund } });
createGateway(bus, {
  expose: { "pay.*": z.object({ cents: z.number() }), "pay.refund": unchecked },
});
createGateway(bus, { expose: { "clash.*": z.any(), "scalar.*": z.any(), "*": z.any() } });
createGateway(createBus<Pick<Commands, "pay" | "clash">>(), {
  expose: { "*": Card, "clash.*": unchecked, "pay.refund": Refund },
});
// @ts-expect-error nothing closer guards pay.refund
createGateway(bus, { expose: { "pay.*": Card, "*": unchecked } });
// @ts-expect-error the closer key may be absent
createGateway(bus, { expose: { "pay.*": Card, ...(flag ? { "pay.refund": Refund } : {}) } });
// @ts-expect-error the closer key has its own payload
createGateway(bus, { expose: { "pay.*": Card, "pay.refund": Card } });
const options: GatewayOptions<Commands> = {
  expose: { "pay.*": Card.extend(Refund.shape), "clash.*": z.any() },
};
createGateway(bus, options);
