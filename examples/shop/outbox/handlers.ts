import type { Emitter, EventName, ModuleOf } from "busmap";
import type { Context, Db } from "../context.js";
import { type Events, eventSchemas, isEventName } from "../events.js";
import type { OutboxCommands } from "./contract.js";

interface Row {
  id: number;
  name: string;
  payload: string | null;
}

function publish<Name extends EventName<Events>>(
  to: Emitter<Events>,
  name: Name,
  payload: unknown,
) {
  return to.publish(name, eventSchemas[name].parse(payload));
}

/** Each row is put off for twice as long as last time, up to about an hour, in case this try fails. */
async function claimDueRows(db: Db): Promise<Row[]> {
  const { rows } = await db.sql<Row>`
    UPDATE outbox
    SET attempts = attempts + 1, due_at = now() + make_interval(secs => 2 ^ least(attempts, 12))
    WHERE due_at <= now() RETURNING id, name, payload`;
  return rows.sort((a, b) => a.id - b.id);
}

/** A row is deleted only after its reactions have succeeded, so an event arrives at least once. */
export function createOutbox(): ModuleOf<OutboxCommands, "outbox", Events, Context> {
  const inProgress = new Set<number>();

  return {
    async deliver(_, call) {
      const { db } = call.context;
      const deliverRow = async ({ id, name, payload }: Row): Promise<void> => {
        inProgress.add(id);
        try {
          if (!isEventName(name)) throw new Error(`Outbox row ${id} holds an unknown event.`);
          await publish(call, name, payload === null ? undefined : JSON.parse(payload));
          await db.sql`DELETE FROM outbox WHERE id = ${id}`;
        } finally {
          inProgress.delete(id);
        }
      };

      const rows = (await claimDueRows(db)).filter(({ id }) => !inProgress.has(id));
      const outcomes = await Promise.allSettled(rows.map(deliverRow));
      const errors = outcomes.flatMap((outcome) => ("reason" in outcome ? [outcome.reason] : []));
      if (errors.length) throw new AggregateError(errors, "Some events will be tried again.");
    },
  };
}
