import { check } from "../../errors/raise.js";
import { startWatchdog, type Watchdog } from "../shared/watchdog.js";
import { type Endpoint, type Events, isEmitter } from "./endpoint.js";
import { nodeThreadEndpoint } from "./node-thread.js";
import type { Port, SocketPort, ThreadPort } from "./port.js";
import { socketEndpoint } from "./socket.js";
import { webThreadEndpoint } from "./threads.js";

/** A port as its caller and its server share it: one set of listeners, and one heartbeat. */
export interface Link extends Pick<Endpoint, "post" | "isOpen" | "ended"> {
  readonly isSocket: boolean;
  /** Returns what leaves. The port is listened to while anyone has joined. */
  join(party: Events): () => void;
  /** Counts a call in or out. While there are any, a socket's peer must show signs of life. */
  count(calls: 1 | -1): void;
  /** A promise of room, if a socket's peer is behind with its reading. */
  room(): Promise<void> | undefined;
}

const links = new WeakMap<Port, Link>();

const hasMethod = (port: unknown, name: string): boolean =>
  typeof (port as Record<string, unknown> | undefined)?.[name] === "function";

function threadEndpoint(port: ThreadPort): Endpoint {
  return isEmitter(port) ? nodeThreadEndpoint(port) : webThreadEndpoint(port);
}

function createLink(port: Port): Link {
  const socket = hasMethod(port, "postMessage") ? undefined : socketEndpoint(port as SocketPort);
  const endpoint = socket ?? threadEndpoint(port as ThreadPort);
  const parties = new Set<Events>();
  let stopListening: (() => void) | undefined;
  let calls = 0;
  let watchdog: Watchdog | undefined;

  const events: Events = {
    frame(frame) {
      watchdog?.heard();
      // Answered here and not from a timer, which a browser slows down in a hidden tab.
      if (frame.kind === "ping") endpoint.post({ kind: "pong", id: 0 });
      else for (const party of parties) party.frame(frame);
    },
    open() {
      for (const party of parties) party.open();
    },
    lost(loss) {
      for (const party of parties) party.lost(loss);
    },
  };
  const ping = (): void => endpoint.post({ kind: "ping", id: 0 });
  const onSilence = (): void => events.lost({ why: "the other end went silent" });

  return {
    isSocket: Boolean(socket),
    post: endpoint.post,
    isOpen: endpoint.isOpen,
    ended: endpoint.ended,
    room: () => socket?.room(),
    join(party) {
      parties.add(party);
      stopListening ??= endpoint.listen(events);
      return () => {
        if (!parties.delete(party) || parties.size) return;
        stopListening?.();
        stopListening = undefined;
      };
    },
    count(change) {
      // A thread has no heartbeat, since a long synchronous handler would look dead.
      if (!socket) return;
      calls += change;
      if (calls) watchdog ??= startWatchdog(ping, onSilence);
      else {
        watchdog?.stop();
        watchdog = undefined;
        socket.giveUpWaiting();
      }
    },
  };
}

export function linkOf(owner: string, port: Port): Link {
  const isThread = hasMethod(port, "postMessage") && hasMethod(port, "on");
  const canSend = hasMethod(port, "postMessage") || hasMethod(port, "send");
  check(
    isThread || (canSend && hasMethod(port, "addEventListener")),
    owner,
    "needs a MessagePort, a Worker, a worker's scope or a WebSocket",
  );
  const link = links.get(port) ?? createLink(port);
  links.set(port, link);
  return link;
}
