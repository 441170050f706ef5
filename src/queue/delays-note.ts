// That a queue has delayed commands is noted in the description of its other streams. Every NATS user
// of a queue may read those, so one who has no use for delays is never refused a subject that they lack.
import type { StreamConfig } from "@nats-io/jetstream";

export const DELAYS_NOTE = "[busmap: delayed commands]";

export function hasDelays({ description }: StreamConfig): boolean {
  return Boolean(description?.includes(DELAYS_NOTE));
}
