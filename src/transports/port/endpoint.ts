import type { Frame } from "../../wire/frames.js";

/** What happens on a port. */
export interface Events {
  frame(frame: Frame): void;
  /** It has connected, or connected again. */
  open(): void;
  /** The other end is gone, at least for now. */
  lost(loss: Loss): void;
}

export interface Loss {
  /** A clause for an error message, such as "its socket closed". */
  readonly why: string;
  readonly cause?: unknown;
}

/** One kind of port, behind the one shape that the rest works with. */
export interface Endpoint {
  /** Returns what stops listening. It also stops by itself, once the port has ended for good. */
  listen(events: Events): () => void;
  /** Drops the frame unless the port is open, so that none waits for a later connection. */
  post(frame: Frame): void;
  isOpen(): boolean;
  /** Why no call can succeed, if so. */
  ended(): Loss | undefined;
}

type Listeners = Record<string, (event: never) => void>;

export interface Emitter {
  on(type: string, listener: unknown): void;
  off(type: string, listener: unknown): void;
}

export function isEmitter(port: object): port is Emitter {
  return typeof (port as Emitter).on === "function";
}

/** Adds listeners to an event target, and returns what removes them. */
export function listenTo(target: object, listeners: Listeners): () => void {
  const entries = Object.entries(listeners) as [string, EventListener][];
  for (const entry of entries) (target as EventTarget).addEventListener(...entry);
  return () => {
    for (const entry of entries) (target as EventTarget).removeEventListener(...entry);
  };
}

/** `listenTo`, for one of Node's emitters. */
export function listenOn(emitter: Emitter, listeners: Listeners): () => void {
  const entries = Object.entries(listeners);
  for (const entry of entries) emitter.on(...entry);
  return () => {
    for (const entry of entries) emitter.off(...entry);
  };
}
