import { type CommandsOf, defineContract } from "busmap/contract";
import { z } from "zod";
import { Order } from "../order/contract.js";

/** What the outbox holds. A row outlives the code that wrote it, so it is checked when read. */
export const StoredEvent = z.object({ name: z.literal("order.placed"), payload: Order });

export const outboxContract = defineContract({
  outbox: { deliver: { payload: z.int() }, waiting: { result: z.array(z.int()) } },
});

export type OutboxCommands = CommandsOf<typeof outboxContract>;

export interface OutboxEvents {
  "outbox.stored": number;
}
