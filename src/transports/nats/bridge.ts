import type { Msg } from "@nats-io/nats-core";
import { untyped } from "../../core/seam.js";
import { check } from "../../errors/raise.js";
import { report } from "../../errors/report.js";
import { readGuards, unchecked } from "../../gateway/exposure.js";
import type { Unchecked } from "../../gateway/options.js";
import { checkOptionalFunction } from "../../support/options.js";
import { isSchema, parse, type Schema } from "../../support/standard-schema.js";
import type { Emitter } from "../../types/emitter.js";
import type { EventOf } from "../../types/events.js";
import type { EventName } from "../../types/names.js";
import type { Subscriber } from "../../types/subscriber.js";
import { encodePayload } from "../../wire/encode.js";
import { type Closable, closable } from "../serving/closable.js";
import { drain } from "./closing.js";
import { type Connection, checkConnection } from "./connection.js";
import {
  CONTENT_TYPE,
  contentType,
  header,
  maxPayload,
  payloadOf,
  toHeaders,
  toMessage,
} from "./messages.js";
import { checkSubject, checkSubjectName, DEFAULT_PREFIX } from "./subjects.js";

/** The last argument of `bridgeEvents`. */
export interface BridgeOptions<Events> {
  /** The events to share: their names, or each name with a schema for what arrives. */
  readonly events:
    | readonly EventName<Events>[]
    | { readonly [Name in EventName<Events>]?: Unchecked | Schema<unknown, EventOf<Events, Name>> };
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** Receives what is wrong with an incoming event, which is dropped; `console.error` by default. */
  readonly onError?: ((error: unknown, event: { readonly name: string }) => void) | undefined;
}

const ORIGIN = "Busmap-Origin";

/** What the bridges of one bus share, so that none of them sends on what another brought in. */
interface Station {
  readonly id: string;
  arrival?: { readonly name: string; readonly seenBy: Set<unknown> } | undefined;
}

const stations = new WeakMap<object, Station>();

/**
 * Shares the listed events with the other buses that bridge them, at most once and with no echo.
 *
 * @example
 * ```ts
 * import { bridgeEvents } from "busmap/nats";
 * const bridge = await bridgeEvents(bus, connection, { events: ["student.added"] });
 * ```
 */
export async function bridgeEvents<Events>(
  bus: Subscriber<Events> & Emitter<NoInfer<Events>>,
  connection: Connection,
  options: BridgeOptions<NoInfer<Events>>,
): Promise<Closable> {
  const { events, prefix = DEFAULT_PREFIX, onError } = options ?? {};
  checkConnection("bridgeEvents", connection);
  check(
    events && typeof events === "object",
    "bridgeEvents",
    "needs events: names, or names with schemas",
  );
  checkOptionalFunction("bridgeEvents", "onError", onError);
  const base = `${checkSubject(prefix)}.event`;
  const guards = readGuards(
    Array.isArray(events) ? Object.fromEntries(events.map((name) => [name, unchecked])) : events,
  );
  const names = [...guards.keys()].map(checkSubjectName);

  const { on, emit } = untyped(bus);
  const station: Station = stations.get(bus) ?? { id: crypto.randomUUID() };
  stations.set(bus, station);

  const sendOut = (payload: unknown, name: string): void => {
    const { arrival } = station;
    // Only the first sighting is the arrival itself; a listener may emit the same name again.
    if (arrival?.name === name && !arrival.seenBy.has(sendOut)) {
      arrival.seenBy.add(sendOut);
      return;
    }
    const encoded = encodePayload(name, payload);
    const headers = toHeaders(name, { [ORIGIN]: station.id, [CONTENT_TYPE]: contentType(encoded) });
    const { data } = toMessage(name, "payload", encoded.text, headers, maxPayload(connection));
    connection.publish(`${base}.${name}`, data, { headers });
  };

  const bringIn = async (name: string, message: Msg): Promise<void> => {
    if (header(message, ORIGIN) === station.id) return;
    const guard = guards.get(name);
    const sent = payloadOf(name, message, maxPayload(connection));
    const payload = isSchema(guard) ? await parse(guard, sent, "payload", name) : sent;
    station.arrival = { name, seenBy: new Set() };
    emit(name, payload);
    station.arrival = undefined;
  };

  // One chain for all names keeps events in order behind an asynchronous schema.
  let arrivals: Promise<void> = Promise.resolve();
  const subscriptions = names.map((name) =>
    connection.subscribe(`${base}.${name}`, {
      callback(error, message) {
        arrivals = arrivals
          .then(() => (error ? Promise.reject(error) : bringIn(name, message)))
          .catch((failure) => void report(onError, failure, name));
      },
    }),
  );
  const removers = names.map((name) => on(name, sendOut, { priority: Number.MAX_VALUE }));

  const bridge = closable(async () => {
    for (const remove of removers) remove();
    await drain(connection, subscriptions);
    await arrivals;
  });
  await connection.flush().catch(async (error) => {
    await bridge.close();
    throw error;
  });
  return bridge;
}
