import { untyped } from "../../core/internal.js";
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
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { encodePayload } from "../../wire/encode.js";
import { type Closable, closable } from "../shared/closable.js";
import { createArrivals } from "./bridge-incoming.js";
import { drain, flushed, opened } from "./closing.js";
import { type Connection, checkConnection } from "./connection.js";
import {
  CONTENT_TYPE,
  contentType,
  type Message,
  maxPayload,
  payloadOf,
  toHeaders,
  toMessage,
} from "./messages.js";
import { forbidden } from "./permissions.js";
import { postmarkHeaders, postmarkOf } from "./postmark.js";
import { type Link, stationOf } from "./bridge-dedup.js";
import { watchConnection } from "./status.js";
import { checkSubject, checkSubjectName, DEFAULT_PREFIX } from "./subjects.js";

/** The last argument of `bridgeEvents`. */
export interface BridgeOptions<Events> {
  /** The events to share: their names, or each name with a schema for what arrives. */
  readonly events:
    | readonly EventName<Events>[]
    | { readonly [Name in EventName<Events>]?: Unchecked | Schema<unknown, EventOf<Events, Name>> };
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** Of the bridges in a group, one gets each event from outside it, and none one from inside. */
  readonly group?: string | undefined;
  /** Your own types, to cross in events. */
  readonly types?: CustomTypes | undefined;
  /** Hears of a bad incoming event, or of a permission that is lacking; `console.error` by default. */
  readonly onError?: ((error: unknown, event: { readonly name: string }) => void) | undefined;
}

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
  const { events, prefix = DEFAULT_PREFIX, group, onError } = options ?? {};
  checkConnection("bridgeEvents", connection);
  check(
    events && typeof events === "object",
    "bridgeEvents",
    "needs events: names, or names with schemas",
  );
  checkOptionalFunction("bridgeEvents", "onError", onError);
  if (group !== undefined) checkSubject(group);
  const types = readTypes("bridgeEvents", options.types);
  const base = `${checkSubject(prefix)}.event.`;
  const guards = readGuards(
    Array.isArray(events) ? Object.fromEntries(events.map((name) => [name, unchecked])) : events,
  );
  const names = [...guards.keys()].map(checkSubjectName);

  const station = stationOf(bus);
  const arrivals = createArrivals(onError);
  let closing = false;
  const link: Link = {
    connection,
    group,
    subjects: new Set(names.map((name) => base + name)),
    // The listeners that `close` waits for may still have events to send.
    isSending: () => !closing || arrivals.isBusy(),
  };

  const sendOut = (payload: unknown, name: string): void => {
    const postmark = station.depart(link, name, base + name);
    if (!postmark) return;
    const encoded = encodePayload(name, payload, types);
    const headers = toHeaders(name, {
      ...postmarkHeaders(postmark),
      [CONTENT_TYPE]: contentType(encoded),
    });
    const { data } = toMessage(name, "payload", encoded.text, headers, maxPayload(connection));
    connection.publish(base + name, data, { headers });
  };

  const bringIn = (name: string, message: Message): void =>
    arrivals.add(name, async () => {
      const postmark = postmarkOf(message);
      if (station.isFromInside(link, postmark)) return undefined;
      const guard = guards.get(name);
      const sent = payloadOf(name, message, maxPayload(connection), types);
      const payload = isSchema(guard) ? await parse(guard, sent, "payload", name) : sent;
      return () => station.arrive(name, payload, postmark);
    });

  const subscriptions = names.map((name) =>
    connection.subscribe(base + name, {
      ...(group && { queue: group }),
      callback: (error, message) =>
        void (error ? report(onError, error, name) : bringIn(name, message)),
    }),
  );
  const stopWatching = watchConnection(connection, {
    forbidden(violation) {
      if (violation.operation !== "publish" || !link.subjects.has(violation.subject)) return;
      const name = violation.subject.slice(base.length);
      report(onError, forbidden(name, "be sent", violation), name);
    },
  });
  const leave = station.join(link);
  const removers = names.map((name) =>
    untyped(bus).on(name, sendOut, { priority: Number.MAX_VALUE }),
  );

  const bridge = closable(async (deadline) => {
    closing = true;
    await arrivals.finish(drain(connection, subscriptions, deadline), deadline);
    for (const remove of removers) remove();
    leave();
    await flushed(connection, deadline);
    stopWatching();
  });
  return opened(connection, bridge);
}
