import type { Handler, None, Payload } from "busmap";
import type { Context } from "../context.js";
import type { StockCommands } from "./contract.js";

type Level = Payload<StockCommands, "stock.set">;

export const list: Handler<StockCommands, "stock.list", None, Context> = async (_, call) =>
  (await call.context.db.sql<Level>`SELECT * FROM stock ORDER BY sku`).rows;

export const set: Handler<StockCommands, "stock.set", None, Context> = async (
  { sku, quantity },
  call,
) => {
  await call.context.db.sql`
    INSERT INTO stock VALUES (${sku}, ${quantity})
    ON CONFLICT (sku) DO UPDATE SET quantity = ${quantity}`;
};

export const reserve: Handler<StockCommands, "stock.reserve", None, Context> = async (
  { sku, quantity },
  call,
) => {
  const { db } = call.context;
  const { rows } = await db.sql<Level>`SELECT * FROM stock WHERE sku = ${sku} FOR UPDATE`;
  const left = rows[0]?.quantity ?? 0;
  if (left < quantity) throw call.fail("OUT_OF_STOCK", { sku, left });
  await db.sql`UPDATE stock SET quantity = quantity - ${quantity} WHERE sku = ${sku}`;
};
