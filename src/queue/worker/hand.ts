import type { Delivery } from "./delivery.js";

/** The deliveries that a worker holds, by their keys. */
export interface Hand {
  readonly held: Map<string, Delivery>;
  release(delivery: Delivery): void;
  /** Resolves once `holds` does, which is asked now, after each release and at each `recheck`. */
  until(holds: () => boolean): Promise<void>;
  recheck(): void;
}

export function createHand(): Hand {
  const held = new Map<string, Delivery>();
  let watchers: (() => void)[] = [];
  const recheck = (): void => {
    if (!watchers.length) return;
    for (const wake of watchers) wake();
    watchers = [];
  };
  return {
    held,
    recheck,
    release({ key }) {
      held.delete(key);
      recheck();
    },
    async until(holds) {
      while (!holds()) await new Promise<void>((wake) => watchers.push(wake));
    },
  };
}
