// What the bridges of one bus share, so that together they send and deliver each event once.
import type { NatsConnection } from "@nats-io/nats-core";
import { emitAndWait } from "../../core/internal.js";
import type { Postmark } from "./postmark.js";

/** One bridge, as the others of its bus see it. */
export interface Link {
  readonly connection: NatsConnection;
  readonly group: string | undefined;
  readonly subjects: ReadonlySet<string>;
  isSending(): boolean;
}

export interface Station {
  /** Returns what takes the link out again. */
  join(link: Link): () => void;
  /** The postmark for an event on the bus, or `undefined` if `link` is not to send it. */
  depart(link: Link, name: string, subject: string): Postmark | undefined;
  /** Whether the listeners of this bus, or of another in the link's group, ran when it was emitted. */
  isFromInside(link: Link, postmark: Postmark): boolean;
  /** Emits an event unless another link has, and resolves when its listeners have settled. */
  arrive(name: string, payload: unknown, postmark: Postmark): Promise<void>;
}

/** How far one link may lag behind another, in events, and still have its copy recognised. */
const REMEMBERED = 4096;

const stations = new WeakMap<object, Station>();

function createStation(bus: object): Station {
  const id = crypto.randomUUID();
  const links = new Set<Link>();
  let sent = 0;
  let arrival: { readonly name: string; readonly seenBy: Set<Link> } | undefined;
  /** Kept only once two links have shared a subject. */
  let heard: Set<string> | undefined;

  const linksTo = (subject: string): Link[] =>
    [...links].filter(({ subjects }) => subjects.has(subject));

  const isRepeat = ({ origin, number }: Postmark): boolean => {
    if (!heard || !number) return false;
    const key = `${origin} ${number}`;
    if (heard.has(key)) return true;
    if (heard.add(key).size > REMEMBERED) heard.delete(heard.values().next().value as string);
    return false;
  };

  return {
    join(link) {
      if ([...link.subjects].some((subject) => linksTo(subject).length)) heard ??= new Set();
      links.add(link);
      return () => void links.delete(link);
    },
    depart(link, name, subject) {
      // Only the first sighting is the arrival itself; a listener may emit the same name again.
      if (arrival?.name === name && !arrival.seenBy.has(link)) {
        arrival.seenBy.add(link);
        return undefined;
      }
      const peers = linksTo(subject);
      const sender = peers.find((peer) => peer.connection === link.connection && peer.isSending());
      if (sender !== link) return undefined;
      return { origin: id, number: `${++sent}`, groups: peers.flatMap(({ group }) => group ?? []) };
    },
    isFromInside: ({ group }, { origin, groups }) =>
      origin === id || (group !== undefined && groups.includes(group)),
    async arrive(name, payload, postmark) {
      if (isRepeat(postmark)) return;
      arrival = { name, seenBy: new Set() };
      const settled = emitAndWait(bus, name, payload);
      arrival = undefined;
      await settled;
    },
  };
}

export function stationOf(bus: object): Station {
  const station = stations.get(bus) ?? createStation(bus);
  stations.set(bus, station);
  return station;
}
