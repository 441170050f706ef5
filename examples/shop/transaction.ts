import type { PGlite } from "@electric-sql/pglite";
import type { Middleware } from "busmap";
import type { Context } from "./context.js";
import type { Commands } from "./contract.js";
import type { Events } from "./events.js";

type Writing = "order.place" | "stock.set" | "stock.reserve";

/** Runs a command in a transaction, which its nested calls join. Its events are stored in it too. */
export function transaction(pool: PGlite): Middleware<Commands, Writing, Events, Context> {
  return (call, next) => {
    if (call.context.db !== pool) return next();
    return pool.transaction(async (db) => {
      const events: { name: string; payload: unknown }[] = [];
      const emit = (name: string, payload: unknown): unknown => events.push({ name, payload });
      const result = await next({ context: { db }, emit });
      for (const { name, payload } of events)
        await db.sql`INSERT INTO outbox (name, payload) VALUES (${name}, ${JSON.stringify(payload)})`;
      // `deferEvents` holds this event until the transaction has committed.
      if (events.length) call.emit("outbox.due");
      // A caller who has left may believe that the call failed, so it is rolled back.
      call.signal?.throwIfAborted();
      return result;
    });
  };
}
