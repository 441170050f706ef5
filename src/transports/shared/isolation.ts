/** Runs a job where it sees no other job's `AsyncLocalStorage` store, and leaves none behind. */
export type Isolate = <Value>(job: () => Value) => Value;

interface AsyncHooks {
  readonly AsyncResource: new (type: string) => { runInAsyncScope: Isolate };
}

interface Runtime {
  readonly process?: { getBuiltinModule?(id: "node:async_hooks"): AsyncHooks };
}

function loadHooks(): AsyncHooks | undefined {
  return (globalThis as Runtime).process?.getBuiltinModule?.("node:async_hooks");
}

// The call has a name, because the build drops this mark from an inline function.
const hooks = /* @__PURE__ */ loadHooks();

/**
 * Runs a job with the stores that are current now. A store that the job enters stays inside it.
 *
 * The job starts in a microtask. A Node stream that has already failed when a handler returns it
 * emits its error in `process.nextTick`, and Node runs that only after all pending microtasks. So
 * the server gets the stream, and listens for the error, before the error can end the process.
 */
export function inOwnScope<Value>(job: () => Promise<Value>): Promise<Value> {
  const scope = hooks && new hooks.AsyncResource("busmap");
  return Promise.resolve().then(scope ? () => scope.runInAsyncScope(job) : job);
}

/**
 * Each job starts from the stores that are current now. A new promise is not enough for that.
 * Before Node 24, promises are not tracked until a process first enters a store, so the first store
 * would be set on the loop that reads the socket, and every later job would inherit it.
 */
export function createIsolation(): Isolate {
  if (!hooks) return (job) => job();
  const origin = new hooks.AsyncResource("busmap");
  return (job) =>
    origin.runInAsyncScope(() => new hooks.AsyncResource("busmap")).runInAsyncScope(job);
}
