// Ports are described by shape, so that these types need neither the DOM's nor Node's.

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

/** What `servePort` and `portTransport` talk over. */
export type Port = ThreadPort | SocketPort;
