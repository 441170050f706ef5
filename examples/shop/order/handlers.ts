import { forward, type ModuleOf } from "busmap";
import type { SignedIn } from "../context.js";
import type { StockCommands } from "../stock/contract.js";
import { Order, type OrderCommands, type OrderEvents } from "./contract.js";

export const orders: ModuleOf<OrderCommands & StockCommands, "order", OrderEvents, SignedIn> = {
  async place({ lines }, call) {
    const { db, user } = call.context;
    const { rows } = await db.sql`
      INSERT INTO orders (email, lines) VALUES (${user.email}, ${lines}) RETURNING *`;
    const order = Order.parse(rows[0]);
    call.emit("order.placed", order);
    // Every order locks its rows in the same order, so two orders cannot deadlock.
    const sorted = lines.toSorted((a, b) => a.sku.localeCompare(b.sku, "en"));
    // If a line is short, the order, the event and the earlier lines are all undone.
    for (const line of sorted) await forward(call, "stock.reserve", line);
    return order;
  },

  async list(_, { context: { db, user } }) {
    return (await db.sql<Order>`SELECT * FROM orders WHERE email = ${user.email} ORDER BY id`).rows;
  },
};
