import { createBus, forward, type Payload, reactTo, type WithErrors } from "busmap";
import { expectTypeOf } from "expect-type";

interface Stock {
  stock: {
    reserve: {
      payload: { lines: { kind: "item" | "gift"; sku: string }[] };
      result: number;
      errors: { SHORT: { left: number } };
    };
    count: { payload?: string; result: number };
    audit: { errors: { LOCKED: void } };
    peek: { errors: never };
  };
  "stock.own": { errors: { UNAUTHORIZED: { realm: string } } };
}

// WithErrors reaches nested and flat commands, and keeps the rest of each.
type Guarded = WithErrors<Stock, { UNAUTHORIZED: void }>;
expectTypeOf<Guarded["stock"]["reserve"]["errors"]>().toEqualTypeOf<{
  SHORT: { left: number };
  UNAUTHORIZED: void;
}>();
expectTypeOf<Guarded["stock"]["peek"]["errors"]>().toEqualTypeOf<{ UNAUTHORIZED: void }>();
expectTypeOf<Guarded["stock.own"]["errors"]>().toEqualTypeOf<{ UNAUTHORIZED: { realm: string } }>();
expectTypeOf<Payload<Guarded, "stock.count">>().toEqualTypeOf<string | undefined>();

const guarded = createBus<
  WithErrors<Guarded, { FORBIDDEN: string }> & { "app.ping": { result: 1 } }
>();
guarded.handle("stock.count", (_, call) => {
  throw Math.random() ? call.fail("UNAUTHORIZED") : call.fail("FORBIDDEN", "role");
});
// @ts-expect-error a command outside it declares nothing
guarded.handle("app.ping", (_, call) => Promise.reject(call.fail("UNAUTHORIZED")));
// @ts-expect-error a built-in code cannot be declared
createBus<WithErrors<Stock, { TIMEOUT: void }>>();

interface Commands extends Stock {
  order: {
    place: { result: number; errors: { SHORT: { left: number }; EMPTY: void } };
    loose: { result: number; errors: { SHORT: { left: number | string }; LOCKED: void } };
    other: { result: number; errors: { SHORT: string } };
    bare: { result: number };
  };
}
const bus = createBus<Commands, { "a.b": void }, { user?: string }>();

bus.handle("order.place", async (_, call) => {
  const reserved = await forward(call, "stock.reserve", {
    lines: [{ kind: "item", sku: "a" }],
  });
  expectTypeOf(reserved).toEqualTypeOf<number>();
  await forward(call, "stock.peek");
  await forward(call, "stock.count", "a", { context: { user: "bo" } });
  // @ts-expect-error wrong payload
  await forward(call, "stock.reserve", { lines: 1 });
  // @ts-expect-error it needs a payload
  await forward(call, "stock.reserve");
  // @ts-expect-error unknown command
  await forward(call, "stock.reserv", { lines: [] });
  // @ts-expect-error LOCKED is not declared
  await forward(call, "stock.audit");
  // @ts-expect-error wrong context
  await forward(call, "stock.count", "a", { context: { user: 1 } });
  return forward(call, "stock.count");
});
bus.handle(["order.place", "order.loose"], (_, call) =>
  forward(call, "stock.reserve", { lines: [] }),
);
// @ts-expect-error its SHORT has other data
bus.handle("order.other", (_, call) => forward(call, "stock.reserve", { lines: [] }));
bus.handle(["order.place", "order.bare"], (_, call) =>
  // @ts-expect-error one of them declares nothing
  forward(call, "stock.reserve", { lines: [] }),
);
bus.handle(["order.bare", "order.place"], (_, call) =>
  // @ts-expect-error one of them declares nothing
  forward(call, "stock.reserve", { lines: [] }),
);
// @ts-expect-error an event declares no errors
reactTo(bus, "a.b", (_, event) => forward(event, "stock.count"));
