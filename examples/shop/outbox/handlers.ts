import type { ModuleOf } from "busmap";
import type { Context, Db } from "../context.js";
import type { OrderEvents } from "../order/contract.js";
import { type OutboxCommands, StoredEvent } from "./contract.js";

export const outbox: ModuleOf<OutboxCommands, "outbox", OrderEvents, Context> = {
  // If a reaction fails or the process dies, the deletion rolls back: delivery is at least once.
  async deliver(id, call) {
    const { rows } = await call.context.db.sql`DELETE FROM outbox WHERE id = ${id} RETURNING *`;
    for (const { name, payload } of StoredEvent.array().parse(rows))
      await call.publish(name, payload);
  },

  async waiting(_, { context }) {
    const { rows } = await context.db.sql<{ id: number }>`SELECT id FROM outbox ORDER BY id`;
    return rows.map(({ id }) => id);
  },
};

export interface Raised {
  name: string;
  payload: unknown;
}

/** Gives the id of each event's row. */
export async function store(db: Db, events: Raised[]): Promise<number[]> {
  if (!events.length) return [];
  const { rows } = await db.sql<{ id: number }>`
    INSERT INTO outbox (name, payload)
    SELECT * FROM jsonb_to_recordset(${events}) AS event (name text, payload jsonb) RETURNING id`;
  return rows.map(({ id }) => id);
}
