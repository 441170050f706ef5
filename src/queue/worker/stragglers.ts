// `timeout` and `policy` fail a call without being able to stop its handler. Such a straggler must
// not have another attempt run beside it, nor keep its command from ever becoming a dead letter.

import type { Reply } from "../../wire/reply.js";
import type { Delivery } from "./delivery.js";
import { waitUpTo } from "./state.js";

/** How long each attempt waits for a straggler. */
const GRACE_MS = 2000;

interface Straggler {
  readonly failure: Reply;
  readonly ended: Promise<unknown>;
}

export interface Stragglers {
  /** Gives `failure` after a wait, during which no other worker can get the command. */
  add(delivery: Delivery, failure: Reply, ended: Promise<unknown>): Promise<Reply>;
  /** If the command has a straggler, waits for it, and gives its failure again if it still runs. */
  waitFor(delivery: Delivery): Promise<Reply | undefined> | undefined;
}

export function createStragglers(cutOff: AbortSignal): Stragglers {
  const running = new Map<string, Straggler>();
  return {
    async add({ key }, failure, ended) {
      running.set(key, { failure, ended: ended.then(() => running.delete(key)) });
      await waitUpTo(GRACE_MS, cutOff, ended);
      return failure;
    },
    waitFor({ key }) {
      const straggler = running.get(key);
      return (
        straggler &&
        waitUpTo(GRACE_MS, cutOff, straggler.ended).then(() => running.get(key)?.failure)
      );
    },
  };
}
