import type { ModuleOf, Payload } from "busmap";
import type { Context } from "../context.js";
import type { StockCommands, StockEvents } from "./contract.js";

type Level = Payload<StockCommands, "stock.set">;

export const stock: ModuleOf<StockCommands, "stock", StockEvents, Context> = {
  async list(_, { context: { db } }) {
    return (await db.sql<Level>`SELECT * FROM stock ORDER BY sku`).rows;
  },

  async set({ sku, quantity }, { context: { db } }) {
    await db.sql`
      INSERT INTO stock VALUES (${sku}, ${quantity})
      ON CONFLICT (sku) DO UPDATE SET quantity = ${quantity}`;
  },

  async reserve({ sku, quantity }, call) {
    const { db } = call.context;
    const { rows } = await db.sql<Level>`SELECT * FROM stock WHERE sku = ${sku} FOR UPDATE`;
    const left = rows[0]?.quantity ?? 0;
    if (left < quantity) throw call.fail("OUT_OF_STOCK", { sku, left });
    await db.sql`UPDATE stock SET quantity = quantity - ${quantity} WHERE sku = ${sku}`;
    if (left === quantity) call.emit("stock.soldOut", { sku });
  },
};
