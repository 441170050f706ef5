import type { EventName, EventPayload } from "busmap";
import { z } from "zod";
import { Order, type OrderEvents } from "./order/contract.js";
import { SoldOut, type StockEvents } from "./stock/contract.js";

export type Events = OrderEvents & StockEvents & { "outbox.due": void };

/**
 * An outbox row outlives the code that wrote it, so it is checked when it is read. An event that
 * has no schema here is a compile error.
 */
export const eventSchemas: { [Name in EventName<Events>]: z.ZodType<EventPayload<Events, Name>> } =
  {
    "order.placed": Order,
    "stock.soldOut": SoldOut,
    "outbox.due": z.void(),
  };

export function isEventName(name: string): name is EventName<Events> {
  return Object.hasOwn(eventSchemas, name);
}
