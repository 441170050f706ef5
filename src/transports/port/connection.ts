// One port, as its caller and its server share it.
import { check } from "../../errors/raise.js";
import { isThenable } from "../../support/promises.js";
import type { Frame } from "../../wire/frames.js";
import { type CallIds, createCallIds } from "./call-ids.js";
import type { Endpoint, Port, PortEvents, SocketPort, ThreadPort } from "./endpoint.js";
import { socketEndpoint } from "./socket.js";
import { type EmitterPort, emitterEndpoint, webEndpoint } from "./threads.js";

export interface PortConnection extends Pick<Endpoint, "isOpen" | "ended"> {
  readonly isSocket: boolean;
  readonly isBroadcast: boolean;
  readonly callIds: CallIds;
  /** Returns a function that leaves. The port has listeners only while someone has joined. */
  join(member: PortEvents): () => void;
  /** It throws only if the frame's value cannot be sent. Any other failure loses the port. */
  post(frame: Frame): void;
  /** Counts a call in or out. While any call is open, a socket's peer must show signs of life. */
  countCalls(change: 1 | -1): void;
  /** Returns a promise to wait for if a socket's peer is behind with its reading. */
  room(): Promise<void> | undefined;
}

const connections = new WeakMap<Port, PortConnection>();

function hasMethod(port: unknown, name: string): boolean {
  try {
    return typeof (port as Record<string, unknown> | undefined)?.[name] === "function";
  } catch {
    // A window of another origin throws when most of its properties are read.
    return false;
  }
}

function threadEndpoint(port: ThreadPort): Endpoint {
  return hasMethod(port, "on") ? emitterEndpoint(port as EmitterPort) : webEndpoint(port);
}

function createConnection(port: Port): PortConnection {
  const ping = (): void => post({ kind: "ping", id: 0 });
  const socket = hasMethod(port, "postMessage")
    ? undefined
    : socketEndpoint(port as SocketPort, ping);
  const endpoint = socket ?? threadEndpoint(port as ThreadPort);
  const callIds = createCallIds(port);
  const members = new Set<PortEvents>();
  let stopListening: (() => void) | undefined;
  let hasSendFailed = false;

  const events: PortEvents = {
    frame(frame) {
      // The answer is sent from here and not from a timer, which is slow in a hidden tab.
      if (frame.kind === "ping") post({ kind: "pong", id: callIds.current() });
      else for (const member of members) member.frame(frame);
    },
    open() {
      for (const member of members) member.open();
    },
    lost(loss) {
      for (const member of members) member.lost(loss);
    },
    peerEnded(greeting) {
      for (const member of members) member.peerEnded(greeting);
    },
  };

  /** The loss is deferred, so that the code that was sending can finish its step first. */
  const onSendFailure = (cause: unknown): void => {
    if (hasSendFailed) return;
    hasSendFailed = true;
    queueMicrotask(() => {
      events.lost({ why: "its port failed to send. See the cause", cause, isSendFailure: true });
      hasSendFailed = false;
    });
  };

  const post = (frame: Frame): void => {
    try {
      const result = endpoint.post(frame);
      if (isThenable(result)) result.then(undefined, onSendFailure);
    } catch (error) {
      // If a frame with no value can still be sent, the fault is in the value and not in the port.
      if (frame.body) ping();
      else onSendFailure(error);
      if (!hasSendFailed) throw error;
    }
  };

  return {
    isSocket: Boolean(socket),
    isBroadcast: typeof BroadcastChannel === "function" && port instanceof BroadcastChannel,
    callIds,
    post,
    isOpen: endpoint.isOpen,
    ended: endpoint.ended,
    room: () => socket?.room(),
    // A thread has no heartbeat, because a long synchronous handler would make it look dead.
    countCalls: (change) => socket?.countCalls(change),
    join(member) {
      members.add(member);
      stopListening ??= endpoint.listen(events);
      return () => {
        if (!members.delete(member) || members.size) return;
        stopListening?.();
        stopListening = undefined;
      };
    },
  };
}

export function connectionOf(owner: string, port: Port): PortConnection {
  const isEmitter = hasMethod(port, "postMessage") && hasMethod(port, "on");
  const canSend = hasMethod(port, "postMessage") || hasMethod(port, "send");
  check(
    isEmitter || (canSend && hasMethod(port, "addEventListener")),
    owner,
    "needs a MessagePort, a Worker, a worker's scope or a WebSocket",
  );
  const connection = connections.get(port) ?? createConnection(port);
  connections.set(port, connection);
  return connection;
}
