import { errorAbout } from "../../errors/raise.js";
import { checkCount, LONGEST_TIMER } from "../../support/options.js";
import { type Reply, replyWith } from "../../wire/reply.js";
import { beforeDeadline } from "./closable.js";
import { createPool } from "./pool.js";

export interface Capacity {
  /** How many calls run at once; 100 by default. */
  readonly concurrency?: number | undefined;
  /** How many more may wait, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly backlog?: number | undefined;
}

/** A call that asks for a place. */
export interface Applicant {
  readonly name: string;
  /** What its caller cancels it by. */
  readonly id?: string | undefined;
  /** Milliseconds that its caller will wait. */
  readonly timeout?: number | undefined;
  /** Must not reject. It holds its place until it settles. */
  run(signal: AbortSignal): Promise<Reply>;
  /** Called once, whether the call ran or not. Must not throw. */
  respond(reply: Reply): void;
}

/** The calls that a server has in hand: which run, which wait, and when they are given up. */
export interface Admission {
  admit(applicant: Applicant): void;
  cancel(id: string): void;
  /** Resolves once no call runs or waits. At the deadline it gives them all up as `UNAVAILABLE`. */
  finish(deadline: AbortSignal): Promise<void>;
}

export function createAdmission(
  owner: string,
  { concurrency = 100, backlog = 1000 }: Capacity,
): Admission {
  checkCount(owner, "concurrency", concurrency);
  checkCount(owner, "backlog", backlog, 0);
  const pool = createPool(concurrency);
  const cancellers = new Map<string, () => void>();
  const abandoners = new Set<() => void>();

  const accept = ({ name, id, timeout = 0, run, respond }: Applicant): void => {
    const controller = new AbortController();
    const finish = (reply: Reply): void => {
      if (!abandoners.delete(abandon)) return;
      clearTimeout(timer);
      if (id) cancellers.delete(id);
      respond(reply);
    };
    const abort = (code: string, problem: string): Reply => {
      const reason = errorAbout(code, name, problem);
      controller.abort(reason);
      const reply = replyWith(reason);
      if (withdraw()) finish(reply);
      return reply;
    };
    const abandon = (): void =>
      finish(abort("UNAVAILABLE", "was cut off by its server closing. It may have run"));
    abandoners.add(abandon);
    const expire = (): Reply => abort("TIMEOUT", "passed its caller's deadline");
    const timer = timeout > 0 ? setTimeout(expire, Math.min(timeout, LONGEST_TIMER)) : undefined;
    if (id) cancellers.set(id, () => abort("ABORTED", "was aborted by its caller"));
    const withdraw = pool.add(async () => finish(await run(controller.signal)));
  };

  return {
    admit(applicant) {
      if (pool.running() < concurrency || pool.waiting() < backlog) return accept(applicant);
      const problem = "found its server overloaded. Try again later";
      applicant.respond(replyWith(errorAbout("UNAVAILABLE", applicant.name, problem)));
    },
    cancel: (id) => cancellers.get(id)?.(),
    async finish(deadline) {
      if (await beforeDeadline(deadline, pool.downTo(0))) return;
      for (const abandon of abandoners) abandon();
    },
  };
}
