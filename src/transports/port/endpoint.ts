// The kinds of port that users pass in, and the one interface that the other files use for them.
// Ports are described by shape, so that these types need neither the DOM's types nor Node's.
import type { Frame } from "../../wire/frames.js";
import type { ErrorDetails } from "../shared/stream-reader.js";

/** A `MessagePort`, a `Worker` or a worker's own scope, in a browser or in Node. */
export interface ThreadPort {
  postMessage(message: unknown): void;
}

/** A WebSocket: a standard one, one from `ws`, or one that reconnects. */
export interface SocketPort {
  readonly readyState: number;
  send(text: string): void;
  close(): void;
}

/** The connection that `servePort` and `portTransport` use. */
export type Port = ThreadPort | SocketPort;

/** Why the other end cannot be reached. Its `cause` and `data` go into the calls' errors. */
export interface Loss extends ErrorDetails {
  /** A clause for an error message, such as "its socket closed". */
  readonly why: string;
  /** Whether `cause` is a worker's uncaught error. */
  readonly isCrash?: boolean;
  /** Whether sending threw. Such a port has no event that says whether it will work again. */
  readonly isSendFailure?: boolean;
}

/** What happens on a port. */
export interface PortEvents {
  frame(frame: Frame): void;
  /** The port has connected, or connected again. */
  open(): void;
  /** The other end is gone, at least for now. */
  lost(loss: Loss): void;
  /** The page or worker that sent this `hello` or `serving` has ended. The port stays open. */
  peerEnded(greeting: Frame): void;
}

export interface Endpoint {
  /** Returns a function that stops listening. Listening also stops when the port ends for good. */
  listen(events: PortEvents): () => void;
  /**
   * Drops the frame unless the port is open, so that no frame waits for a later connection.
   * It returns or throws whatever the port does.
   */
  post(frame: Frame): unknown;
  isOpen(): boolean;
  /** Returns why no call can succeed, if that is so. */
  ended(): Loss | undefined;
}

export type Listeners = Record<string, (event: never) => void>;

/** Adds listeners to an event target, and returns a function that removes them. */
export function listenTo(target: object, listeners: Listeners): () => void {
  const entries = Object.entries(listeners) as [string, EventListener][];
  for (const entry of entries) (target as EventTarget).addEventListener(...entry);
  return () => {
    for (const entry of entries) (target as EventTarget).removeEventListener(...entry);
  };
}
