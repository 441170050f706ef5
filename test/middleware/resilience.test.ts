import { AsyncLocalStorage } from "node:async_hooks";
import { BusError, createBus } from "busmap";
import { logger, policy, retry, timeout, trace } from "busmap/middleware";
import {
  retry as again,
  BrokenCircuitError,
  bulkhead,
  CircuitState,
  ConsecutiveBreaker,
  circuitBreaker,
  timeout as deadline,
  handleAll,
  TimeoutStrategy,
  wrap,
} from "cockatiel";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { abortListeners, deferred, never, rejectionOf, throwing, thrownBy } from "../support.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => {
  const left = vi.getTimerCount();
  vi.useRealTimers();
  vi.restoreAllMocks();
  expect(left, "timers that outlived their call").toBe(0);
});

function busWith(implementation, ...middleware) {
  const bus = createBus();
  const handler = vi.fn(implementation);
  for (const each of middleware) bus.use(each);
  bus.handle("a.b", handler);
  return { bus, handler };
}

const unavailable = (data) => new BusError("UNAVAILABLE", "a.b", "", { data });
const breakerOf = (failures) =>
  circuitBreaker(handleAll, { halfOpenAfter: 1000, breaker: new ConsecutiveBreaker(failures) });
const untilAbort = (_, { signal }) =>
  new Promise((_, reject) =>
    signal.addEventListener("abort", () => reject(new Error("cancelled"))),
  );

async function abandon(bus) {
  const controller = new AbortController();
  const outcome = bus.trySend("a.b", 0, controller);
  await vi.advanceTimersByTimeAsync(0);
  controller.abort();
  expect((await outcome).error.code).toBe("ABORTED");
  await vi.advanceTimersByTimeAsync(0);
}

async function settled(promise) {
  await vi.runAllTimersAsync();
  return promise;
}

it.each([
  () => timeout(-1),
  () => timeout(0),
  () => timeout(Number.NaN),
  () => timeout(2 ** 31),
  () => timeout("5"),
  () => retry({ attempts: 0 }),
  () => retry({ attempts: 1.5 }),
  () => retry({ delay: -1 }),
  () => retry({ maxDelay: Number.POSITIVE_INFINITY }),
  () => retry({ when: true }),
  () => policy({}),
  () => logger(),
  () => trace({}),
])("%s is refused when it is made", (make) => {
  expect(thrownBy(make).code).toBe("INVALID_ARGUMENT");
});

describe("timeout", () => {
  it("rejects, and aborts the handler's signal", async () => {
    const { bus, handler } = busWith(never, timeout(50));
    const outcome = bus.trySend("a.b");
    const { signal } = handler.mock.calls[0][1];
    await vi.advanceTimersByTimeAsync(49);
    expect(signal.aborted).toBe(false);
    const { error } = await settled(outcome);
    expect(error).toMatchObject({ code: "TIMEOUT", command: "a.b" });
    expect(signal.reason).toBe(error);
  });

  it("leaves nothing behind after a quick call", async () => {
    const { signal } = new AbortController();
    expect(await busWith(() => 1, timeout(50)).bus.send("a.b", 0, { signal })).toBe(1);
    expect(abortListeners(signal)).toBe(0);
  });

  it("passes the caller's abort on", async () => {
    const controller = new AbortController();
    const { bus, handler } = busWith(never, timeout(50));
    const call = bus.send("a.b", 0, controller);
    controller.abort("stop");
    await expect(call).rejects.toBe("stop");
    expect(handler.mock.calls[0][1].signal.reason).toBe("stop");
  });
});

describe("retry", () => {
  it.each([
    [0, [50, 100, 150]],
    [1, [100, 200, 300]],
  ])("doubles its wait up to the cap, with jitter %d", async (random, waits) => {
    vi.spyOn(Math, "random").mockReturnValue(random);
    const times = [];
    const failing = () => Promise.reject(times.push(Date.now()));
    const { bus } = busWith(failing, retry({ attempts: 4, delay: 100, maxDelay: 300 }));
    expect(await settled(rejectionOf(bus.send("a.b")))).toBe(4);
    expect(times.slice(1).map((time, index) => time - times[index])).toEqual(waits);
  });

  it("runs inner middleware again, and stops at the first success", async () => {
    const { bus, handler } = busWith(() => "done", retry(), timeout(10));
    handler.mockImplementationOnce(never);
    expect(await settled(bus.send("a.b"))).toBe("done");
    expect(handler).toHaveBeenCalledTimes(2);
  });

  it.each([
    ["TAKEN", 1],
    ["INVALID_PAYLOAD", 1],
    ["BAD_REQUEST", 1],
    ["NO_HANDLER", 1],
    ["UNAVAILABLE", 3],
    ["HANDLER_FAILED", 3],
  ])("by default tries %s %d times", async (code, tries) => {
    const { bus, handler } = busWith(throwing(new BusError(code, "a.b", "")), retry());
    await settled(bus.trySend("a.b"));
    expect(handler).toHaveBeenCalledTimes(tries);
  });

  it.each([
    ...[0, 301, 307, 400, 401, 403, 404, 413, 451].map((status) => [status, 1]),
    ...[200, 408, 429, 500, 502, 503].map((status) => [status, 3]),
  ])("tries a proxy's %d %d times", async (status, tries) => {
    const { bus, handler } = busWith(throwing(unavailable({ status })), retry());
    expect((await settled(bus.trySend("a.b"))).error.code).toBe("UNAVAILABLE");
    expect(handler).toHaveBeenCalledTimes(tries);
  });

  it.each([
    [1000, 1000],
    [9000, 5000],
    [1, 10],
    [-1, 10],
    [Number.NaN, 10],
    ["1000", 10],
  ])("given a retryAfter of %o, waits %d ms", async (retryAfter, wait) => {
    vi.spyOn(Math, "random").mockReturnValue(1);
    const options = { attempts: 2, delay: 10, maxDelay: 5000 };
    const { bus } = busWith(throwing(unavailable({ retryAfter })), retry(options));
    const started = Date.now();
    await settled(bus.trySend("a.b"));
    expect(Date.now() - started).toBe(wait);
  });

  it.each([
    [false, 1],
    [true, 3],
  ])("awaits a when that resolves to %s", async (answer, tries) => {
    const { bus, handler } = busWith(throwing("no"), retry({ when: async () => answer }));
    expect(await settled(rejectionOf(bus.send("a.b")))).toBe("no");
    expect(handler).toHaveBeenCalledTimes(tries);
  });

  it("asks when", async () => {
    const when = vi.fn(() => false);
    const { bus, handler } = busWith(throwing("no"), retry({ when }));
    await bus.trySend("a.b");
    expect(when).toHaveBeenCalledWith("no", expect.objectContaining({ name: "a.b" }));
    expect(handler).toHaveBeenCalledOnce();
  });

  it("is ended by an abort during the wait", async () => {
    const controller = new AbortController();
    const { bus, handler } = busWith(throwing("no"), retry({ delay: 1000 }));
    const outcome = bus.trySend("a.b", 0, controller);
    await vi.advanceTimersByTimeAsync(1);
    controller.abort();
    expect((await outcome).error.code).toBe("ABORTED");
    await vi.advanceTimersByTimeAsync(0);
    expect(handler).toHaveBeenCalledOnce();
  });
});

describe("policy", () => {
  it("opens and closes a real breaker", async () => {
    const breaker = breakerOf(2);
    const down = new Error("down");
    const { bus, handler } = busWith(throwing(down), policy(breaker));
    await expect(bus.send("a.b")).rejects.toBe(down);
    await expect(bus.send("a.b")).rejects.toBe(down);
    const { error } = await bus.trySend("a.b");
    expect(error.code).toBe("UNAVAILABLE");
    expect(error.cause).toBeInstanceOf(BrokenCircuitError);
    expect(handler).toHaveBeenCalledTimes(2);
    handler.mockReturnValue("up");
    await vi.advanceTimersByTimeAsync(1001);
    expect(await bus.send("a.b")).toBe("up");
  });

  it("holds a real bulkhead's slot until the handler ends, aborted or not", async () => {
    const work = deferred();
    const controller = new AbortController();
    const { bus } = busWith(() => work.promise, policy(bulkhead(1)));
    const first = bus.trySend("a.b", 0, controller);
    controller.abort();
    await settled(first);
    expect((await bus.trySend("a.b")).error.code).toBe("UNAVAILABLE");
    work.resolve("done");
    await vi.advanceTimersByTimeAsync(0);
    expect(await bus.send("a.b")).toBe("done");
  });

  it.each(Object.values(TimeoutStrategy))(
    "gives TIMEOUT for a timeout that is %s",
    async (strategy) => {
      const { bus, handler } = busWith(never, policy(deadline(10, strategy)));
      expect((await settled(bus.trySend("a.b"))).error.code).toBe("TIMEOUT");
      expect(handler.mock.calls[0][1].signal.reason.code).toBe("TIMEOUT");
    },
  );

  it("gives TIMEOUT to a call that ran out of time while it waited for a slot", async () => {
    const guard = wrap(deadline(10, TimeoutStrategy.Aggressive), bulkhead(0, 1));
    const { bus, handler } = busWith(never, policy(guard));
    expect((await settled(bus.trySend("a.b"))).error.code).toBe("TIMEOUT");
    expect(handler).not.toHaveBeenCalled();
  });

  it("gives the handler the caller's own reason through a timeout", async () => {
    const controller = new AbortController();
    const { bus, handler } = busWith(never, policy(deadline(10, TimeoutStrategy.Aggressive)));
    const call = rejectionOf(bus.send("a.b", 0, controller));
    controller.abort("stop");
    expect(await settled(call)).toBe("stop");
    expect(handler.mock.calls[0][1].signal.reason).toBe("stop");
  });

  it("keeps the order of a wrap, and leaves no listener", async () => {
    const { signal } = new AbortController();
    const guard = wrap(
      again(handleAll, { maxAttempts: 2 }),
      deadline(10, TimeoutStrategy.Aggressive),
    );
    const { bus, handler } = busWith(() => "done", policy(guard));
    handler.mockImplementationOnce(never);
    expect(await settled(bus.send("a.b", 0, { signal }))).toBe("done");
    expect(abortListeners(signal)).toBe(0);
  });

  describe.each([
    ["alone", (breaker) => breaker],
    ["around a timeout", (breaker) => wrap(breaker, deadline(50, TimeoutStrategy.Aggressive))],
    ["inside a bulkhead", (breaker) => wrap(bulkhead(1), breaker)],
  ])("a breaker %s", (_, around) => {
    it("counts an abort as neither a failure nor a success", async () => {
      const breaker = breakerOf(2);
      const { bus, handler } = busWith(untilAbort, policy(around(breaker)));
      const fail = () => handler.mockRejectedValueOnce("down") && bus.trySend("a.b");
      await fail();
      await abandon(bus);
      await abandon(bus);
      expect(breaker.state).toBe(CircuitState.Closed);
      await fail();
      expect(breaker.state).toBe(CircuitState.Open);
    });

    it("stays open when its probe is aborted, and probes again", async () => {
      const breaker = breakerOf(1);
      const { bus, handler } = busWith(untilAbort, policy(around(breaker)));
      handler.mockRejectedValueOnce("down");
      await bus.trySend("a.b");
      await vi.advanceTimersByTimeAsync(1001);
      await abandon(bus);
      expect(breaker.state).toBe(CircuitState.Open);
      await vi.advanceTimersByTimeAsync(1001);
      handler.mockReturnValue("up");
      expect(await bus.send("a.b")).toBe("up");
    });
  });

  it("counts a call that an outer timeout ended", async () => {
    const breaker = breakerOf(1);
    await settled(busWith(untilAbort, timeout(10), policy(breaker)).bus.trySend("a.b"));
    expect(breaker.state).toBe(CircuitState.Open);
  });

  it("runs each call that waited in a bulkhead in its own store", async () => {
    const storage = new AsyncLocalStorage();
    const { bus } = busWith(
      async () => storage.getStore(),
      policy(wrap(breakerOf(2), bulkhead(1, 10))),
    );
    const stores = ["a", "b", undefined, "d"];
    const calls = stores.map((store) => storage.run(store, () => bus.send("a.b")));
    expect(await Promise.all(calls)).toEqual(stores);
  });

  it("leaves alone a refusal that the handler's own breaker threw", async () => {
    const own = new BrokenCircuitError();
    await expect(busWith(throwing(own), policy(bulkhead(1))).bus.send("a.b")).rejects.toBe(own);
  });
});
