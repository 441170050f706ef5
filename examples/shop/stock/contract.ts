import { type CommandsOf, defineContract } from "busmap/contract";
import { z } from "zod";
import { adminErrors } from "../context.js";

const Sku = z.string().regex(/^[a-z-]{1,40}$/);
const Level = z.object({ sku: Sku, quantity: z.int().min(0).max(1_000_000) }).meta({ id: "Level" });

export const Line = z.object({ sku: Sku, quantity: z.int().min(1).max(1000) }).meta({ id: "Line" });
export const SoldOut = z.object({ sku: Sku });
export const stockErrors = { OUT_OF_STOCK: z.object({ sku: z.string(), left: z.int() }) };

export const stockContract = defineContract({
  stock: {
    list: { description: "What is in stock", route: "GET /stock", result: z.array(Level) },
    set: {
      description: "Sets an item's stock",
      route: "PUT /stock/:sku",
      payload: Level,
      errors: adminErrors,
    },
    reserve: { payload: Line, errors: stockErrors },
  },
});

export type StockCommands = CommandsOf<typeof stockContract>;

export interface StockEvents {
  "stock.soldOut": z.infer<typeof SoldOut>;
}
