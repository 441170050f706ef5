import { type CommandsOf, defineContract } from "busmap/contract";
import { z } from "zod";
import { signedInErrors } from "../context.js";
import { Line, stockErrors } from "../stock/contract.js";

export const Order = z
  .object({ id: z.int(), email: z.email(), lines: z.array(Line) })
  .meta({ id: "Order" });

export const orderContract = defineContract({
  order: {
    place: {
      description: "Reserves every line, or none",
      route: "POST /orders",
      status: 201,
      payload: z.object({ lines: z.array(Line).min(1).max(100) }),
      result: Order,
      errors: { ...signedInErrors, ...stockErrors },
    },
    list: {
      description: "Your own orders",
      route: "GET /orders",
      result: z.array(Order),
      errors: signedInErrors,
    },
  },
});

export type OrderCommands = CommandsOf<typeof orderContract>;
export type Order = z.infer<typeof Order>;

export interface OrderEvents {
  "order.placed": Order;
}
