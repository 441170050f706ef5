import { errorAbout } from "../../errors/raise.js";
import { checkCount } from "../../support/options.js";
import { replyWith } from "../../wire/reply.js";
import { AdmittedCall, type Applicant, type Premises } from "./admitted-call.js";
import { beforeDeadline } from "./closable.js";
import { createPool } from "./pool.js";
import type { Streams } from "./streams.js";

export interface Capacity {
  /** How many calls run at once; 100 by default. */
  readonly concurrency?: number | undefined;
  /** How many more may wait, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly backlog?: number | undefined;
}

/** The calls that a server has in hand: which run, which wait, and when they are given up. */
export interface Admission {
  /** Gives the call, unless it was turned away. */
  admit(applicant: Applicant): Pick<AdmittedCall, "cancel"> | undefined;
  /** Cancels the call whose applicant had this id. */
  cancel(id: string): void;
  /**
   * Ends the streams, and resolves once no call runs or waits. At the deadline it gives them all
   * up as `UNAVAILABLE`.
   */
  finish(deadline: AbortSignal): Promise<void>;
}

export function createAdmission(
  owner: string,
  { concurrency = 100, backlog = 1000 }: Capacity,
  streams: Streams,
): Admission {
  checkCount(owner, "concurrency", concurrency);
  checkCount(owner, "backlog", backlog, 0);
  const pool = createPool(concurrency);
  const premises: Premises = { pool, streams, unanswered: new Set(), byId: new Map() };

  return {
    admit(applicant) {
      if (pool.running() < concurrency || pool.waiting() < backlog)
        return new AdmittedCall(premises, applicant);
      const problem = "found its server overloaded. Try again later";
      applicant.respond(replyWith(errorAbout("UNAVAILABLE", applicant.name, problem)));
      return undefined;
    },
    cancel: (id) => premises.byId.get(id)?.cancel(),
    async finish(deadline) {
      streams.close();
      if (await beforeDeadline(deadline, pool.downTo(0))) return;
      for (const call of premises.unanswered) call.abandon();
    },
  };
}
