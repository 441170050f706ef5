// What the bridges of one bus share, so that together they send and deliver each event once.
import type { NatsConnection } from "@nats-io/nats-core";
import { emitAndWait } from "../../core/internal.js";
import { header, type Message } from "./messages.js";

const ORIGIN = "Busmap-Origin";
const NUMBER = "Busmap-Number";
const GROUPS = "Busmap-Groups";

/** Where an event came from. A bridge of 0.1.0 sets only `busId`, and other publishers set nothing. */
export interface EventOrigin {
  readonly busId: string | undefined;
  /** The event's number among those that the bus has sent. */
  readonly number: string | undefined;
  /** The groups in which the sending bus listens for this event. */
  readonly groups: readonly string[];
}

export function originHeaders({
  busId,
  number,
  groups,
}: EventOrigin): Record<string, string | undefined> {
  return { [ORIGIN]: busId, [NUMBER]: number, [GROUPS]: groups.join(" ") || undefined };
}

export function originOf(message: Message): EventOrigin {
  return {
    busId: header(message, ORIGIN),
    number: header(message, NUMBER),
    groups: header(message, GROUPS)?.split(" ") ?? [],
  };
}

/** One bridge, as the other bridges of its bus see it. */
export interface Bridge {
  readonly connection: NatsConnection;
  readonly group: string | undefined;
  readonly subjects: ReadonlySet<string>;
  isSending(): boolean;
}

export interface BridgeRegistry {
  /** Adds a bridge, and returns a function that removes it. */
  join(bridge: Bridge): () => void;
  /** Returns the origin to send with an event, or `undefined` if `bridge` must not send the event. */
  stampOutgoing(bridge: Bridge, name: string, subject: string): EventOrigin | undefined;
  /** Whether an event came from this bus, or from another bus in the bridge's group. */
  isFromInside(bridge: Bridge, origin: EventOrigin): boolean;
  /** Emits an event unless another bridge has, and resolves when its listeners have settled. */
  emitIncoming(name: string, payload: unknown, origin: EventOrigin): Promise<void>;
}

/** How far one bridge may lag behind another, in events, and still have its copy recognised. */
const MAX_LAG = 4096;

const registries = new WeakMap<object, BridgeRegistry>();

function createRegistry(bus: object): BridgeRegistry {
  const id = crypto.randomUUID();
  const bridges = new Set<Bridge>();
  let sent = 0;
  let incoming: { readonly name: string; readonly seenBy: Set<Bridge> } | undefined;
  /** The latest incoming events. They are recorded only once two bridges have shared a subject. */
  let received: Set<string> | undefined;

  const bridgesOn = (subject: string): Bridge[] =>
    [...bridges].filter(({ subjects }) => subjects.has(subject));

  const isDuplicate = ({ busId, number }: EventOrigin): boolean => {
    if (!received || !number) return false;
    const key = `${busId} ${number}`;
    if (received.has(key)) return true;
    if (received.add(key).size > MAX_LAG) received.delete(received.values().next().value as string);
    return false;
  };

  return {
    join(bridge) {
      if ([...bridge.subjects].some((subject) => bridgesOn(subject).length)) received ??= new Set();
      bridges.add(bridge);
      return () => void bridges.delete(bridge);
    },
    stampOutgoing(bridge, name, subject) {
      // A listener may emit the same name again, so only the first emit is the incoming event.
      if (incoming?.name === name && !incoming.seenBy.has(bridge)) {
        incoming.seenBy.add(bridge);
        return undefined;
      }
      const peers = bridgesOn(subject);
      const sender = peers.find(
        (peer) => peer.connection === bridge.connection && peer.isSending(),
      );
      if (sender !== bridge) return undefined;
      return { busId: id, number: `${++sent}`, groups: peers.flatMap(({ group }) => group ?? []) };
    },
    isFromInside: ({ group }, { busId, groups }) =>
      busId === id || (group !== undefined && groups.includes(group)),
    async emitIncoming(name, payload, origin) {
      if (isDuplicate(origin)) return;
      incoming = { name, seenBy: new Set() };
      const settled = emitAndWait(bus, name, payload);
      incoming = undefined;
      await settled;
    },
  };
}

export function registryOf(bus: object): BridgeRegistry {
  const registry = registries.get(bus) ?? createRegistry(bus);
  registries.set(bus, registry);
  return registry;
}
