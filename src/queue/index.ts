export { createQueue } from "./create-queue.js";
export type { DeadLetter, DeadLetters } from "./dead-letter-types.js";
export type {
  Enqueued,
  EnqueueOptions,
  Queue,
  QueueCounts,
  QueuedMessage,
  QueueOptions,
  WorkOptions,
} from "./types.js";
