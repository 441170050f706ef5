export { createQueue } from "./create-queue.js";
export type {
  DeadLetter,
  DeadLetters,
  Enqueued,
  EnqueueOptions,
  Queue,
  QueueCounts,
  QueuedMessage,
  QueueOptions,
  WorkOptions,
} from "./types.js";
