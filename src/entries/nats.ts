export { type BridgeOptions, bridgeEvents } from "./bridge.js";
export type { Closable } from "./closable.js";
export type { Connection } from "./connection.js";
export type { IncomingMessage } from "./incoming.js";
export { createQueue } from "./queue/create-queue.js";
export type {
  DeadLetter,
  DeadLetters,
  Enqueued,
  EnqueueOptions,
  Queue,
  QueueOptions,
  WorkOptions,
} from "./queue/types.js";
export { type ServeOptions, serveNats } from "./serve.js";
export { type NatsTransportOptions, natsTransport } from "./transport.js";
