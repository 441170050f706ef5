// Each type of order has its own branch. A fourth type does not compile until it has one too.
import { createBus, match } from "busmap";

type Order =
  | { type: "normal"; cents: number }
  | { type: "group"; cents: number; members: number }
  | { type: "promotion"; cents: number; off: number };

const bus = createBus<{ "order.price": { payload: Order; result: number } }>();

bus.handle(
  "order.price",
  match("type", {
    normal: (order) => order.cents,
    group: (order) => order.cents / order.members,
    promotion: (order) => order.cents - order.off,
  }),
);

console.log("normal", await bus.send("order.price", { type: "normal", cents: 900 }));
console.log("group", await bus.send("order.price", { type: "group", cents: 900, members: 3 }));
console.log("promotion", await bus.send("order.price", { type: "promotion", cents: 900, off: 50 }));
