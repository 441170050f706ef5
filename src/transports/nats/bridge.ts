import { untyped } from "../../core/internal.js";
import { check } from "../../errors/raise.js";
import { report } from "../../errors/report.js";
import { readExposed, unchecked } from "../../gateway/exposure.js";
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
import { type Bridge, originHeaders, originOf, registryOf } from "./bridge-dedup.js";
import { createIncomingEvents } from "./bridge-incoming.js";
import {
  type Connection,
  checkConnection,
  drain,
  flushed,
  forbidden,
  opened,
  watchConnection,
} from "./connection.js";
import {
  CONTENT_TYPE,
  contentType,
  type Message,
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
  /** An event from outside the group goes to one bridge in it. An event from a member goes to no other member. */
  readonly group?: string | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
  /** Called for a bad incoming event, or for a missing permission; `console.error` by default. */
  readonly onError?: ((error: unknown, event: { readonly name: string }) => void) | undefined;
}

/**
 * Shares the listed events with the other buses that bridge them. Each event is delivered at most
 * once, and never comes back to its own bus.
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
  const schemas = readExposed(
    Array.isArray(events) ? Object.fromEntries(events.map((name) => [name, unchecked])) : events,
  );
  const names = [...schemas.keys()].map(checkSubjectName);

  const registry = registryOf(bus);
  const incoming = createIncomingEvents(onError);
  let closing = false;
  const member: Bridge = {
    connection,
    group,
    subjects: new Set(names.map((name) => base + name)),
    // The listeners that `close` waits for may still have events to send.
    isSending: () => !closing || incoming.isBusy(),
  };

  const publish = (payload: unknown, name: string): void => {
    const origin = registry.stampOutgoing(member, name, base + name);
    if (!origin) return;
    const encoded = encodePayload(name, payload, types);
    const headers = toHeaders(name, {
      ...originHeaders(origin),
      [CONTENT_TYPE]: contentType(encoded),
    });
    const { data } = toMessage(name, "payload", encoded.text, headers, maxPayload(connection));
    connection.publish(base + name, data, { headers });
  };

  const onMessage = (name: string, message: Message): void =>
    incoming.add(name, async () => {
      const origin = originOf(message);
      if (registry.isFromInside(member, origin)) return undefined;
      const schema = schemas.get(name);
      const sent = payloadOf(name, message, maxPayload(connection), types);
      const payload = isSchema(schema) ? await parse(schema, sent, "payload", name) : sent;
      return () => registry.emitIncoming(name, payload, origin);
    });

  const subscriptions = names.map((name) =>
    connection.subscribe(base + name, {
      ...(group && { queue: group }),
      callback: (error, message) =>
        void (error ? report(onError, error, name) : onMessage(name, message)),
    }),
  );
  const stopWatching = watchConnection(connection, {
    forbidden(violation) {
      if (violation.operation !== "publish" || !member.subjects.has(violation.subject)) return;
      const name = violation.subject.slice(base.length);
      report(onError, forbidden(name, "be sent", violation), name);
    },
  });
  const leave = registry.join(member);
  const removers = names.map((name) =>
    untyped(bus).on(name, publish, { priority: Number.MAX_VALUE }),
  );

  const bridge = closable(async (deadline) => {
    closing = true;
    await incoming.finish(drain(connection, subscriptions, deadline), deadline);
    for (const remove of removers) remove();
    leave();
    await flushed(connection, deadline);
    stopWatching();
  });
  return opened(connection, bridge);
}
