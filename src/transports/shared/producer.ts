// TEMPORARY
export type { Producer, Sink } from "./stream-writer.js";
