/** Lets code wait for a state that other code changes. */
export interface Changes {
  /** Resolves once `holds` does, which is asked now and after each `notify`. */
  until(holds: () => boolean): Promise<void>;
  notify(): void;
}

export function createChanges(): Changes {
  let watchers: (() => void)[] = [];
  return {
    async until(holds) {
      while (!holds()) await new Promise<void>((wake) => watchers.push(wake));
    },
    notify() {
      if (!watchers.length) return;
      for (const wake of watchers) wake();
      watchers = [];
    },
  };
}
