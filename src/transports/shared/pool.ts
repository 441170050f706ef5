/** Runs a bounded number of jobs at once, and keeps the others in order. Jobs must not reject. */
export interface Pool {
  readonly running: () => number;
  readonly waiting: () => number;
  /** Returns what withdraws the job, which tells whether it was still waiting. */
  add(job: () => Promise<void>): () => boolean;
  /** Resolves once no more than `count` jobs are running. */
  downTo(count: number): Promise<void>;
}

export function createPool(concurrency: number): Pool {
  const backlog = new Set<() => Promise<void>>();
  let running = 0;
  let watchers: (() => void)[] = [];

  const work = async (first: () => Promise<void>): Promise<void> => {
    running++;
    await first();
    for (const job of backlog) {
      backlog.delete(job);
      await job();
    }
    running--;
    for (const wake of watchers) wake();
    watchers = [];
  };

  return {
    running: () => running,
    waiting: () => backlog.size,
    add(job) {
      if (running < concurrency) work(job);
      else backlog.add(job);
      return () => backlog.delete(job);
    },
    async downTo(count) {
      while (running > count) await new Promise<void>((wake) => watchers.push(wake));
    },
  };
}
