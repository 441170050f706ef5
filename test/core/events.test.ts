import { createBus, iterate } from "busmap";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import {
  abortListeners,
  deferred,
  rejectionOf,
  SEED,
  throwing,
  thrownBy,
  tick,
} from "../support.js";

afterEach(() => vi.restoreAllMocks());

describe("delivery", () => {
  it("agrees with a model while listeners add and remove each other", () => {
    const spec = fc.record({
      pattern: fc.constantFrom("a.x", "a.y", "b.x", "a.*", "*"),
      priority: fc.integer({ min: -1, max: 1 }),
      once: fc.boolean(),
      adds: fc.option(fc.nat()),
      removes: fc.option(fc.nat()),
    });
    const emits = fc.array(fc.constantFrom("a.x", "a.y", "b.x"), { maxLength: 6 });

    function modelBus() {
      let held = [];
      const drop = (entry) => {
        held = held.filter((other) => other !== entry);
      };
      return {
        on(pattern, listener, options) {
          const entry = { pattern, listener, ...options };
          held.push(entry);
          return () => drop(entry);
        },
        emit(name) {
          const due = [1, 0, -1].flatMap((priority) =>
            held.filter(
              (entry) =>
                entry.priority === priority && [name, `${name[0]}.*`, "*"].includes(entry.pattern),
            ),
          );
          for (const entry of due) {
            if (!held.includes(entry)) continue;
            if (entry.once) drop(entry);
            entry.listener(undefined, name);
          }
        },
      };
    }

    function play(bus, method, specs, names) {
      const log = [];
      const removers = [];
      const subscribe = ({ pattern, priority, once, adds, removes }) => {
        const id = removers.length;
        const listener = (_, name) => {
          log.push(`${id} ${name}`);
          if (adds !== null) subscribe(specs[adds % specs.length]);
          if (removes !== null) removers[removes % removers.length]();
        };
        removers.push(bus.on(pattern, listener, { priority, once }));
      };
      specs.forEach(subscribe);
      for (const name of names) bus[method](name);
      return log;
    }

    const property = fc.property(fc.array(spec), emits, (specs, names) => {
      const expected = play(modelBus(), "emit", specs, names);
      expect(play(createBus(), "emit", specs, names)).toEqual(expected);
      expect(play(createBus(), "publish", specs, names)).toEqual(expected);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });

  it("reaches the next listener when one removes itself", () => {
    const { on, emit } = createBus();
    const next = vi.fn();
    const remove = on("a.b", () => remove());
    on("a.b", next);
    emit("a.b", 1);
    expect(next.mock.calls).toEqual([[1, "a.b"]]);
  });

  it("calls a once listener once, even when it emits again", () => {
    const bus = createBus();
    const listener = vi.fn(() => bus.emit("a.b"));
    bus.on("a.b", listener, { once: true });
    bus.emit("a.b");
    expect(listener).toHaveBeenCalledOnce();
  });

  it.each(["constructor", "__proto__", "toString"])("treats %s as an ordinary name", (key) => {
    const bus = createBus();
    const listener = vi.fn();
    bus.emit(`${key}.${key}`, 1);
    bus.on(`${key}.*`, listener);
    bus.emit(`${key}.${key}`, 2);
    expect(listener.mock.calls).toEqual([[2, `${key}.${key}`]]);
  });

  it("stays right past the cache's bound", () => {
    const bus = createBus();
    const listener = vi.fn();
    bus.on("a.*", listener);
    for (let n = 0; n < 5000; n++) bus.emit(`a.${n % 2500}`);
    expect(listener).toHaveBeenCalledTimes(5000);
  });

  it("refuses bad input", async () => {
    const bus = createBus();
    const actions = [
      () => bus.emit("a"),
      () => bus.emit("a.*"),
      () => bus.on("*.b", () => {}),
      () => bus.on("a.b"),
      () => bus.on("a.b", 1, { once: true }),
      () => bus.on("a.b", () => {}, { priority: "high" }),
      () => bus.filter("a.b", true),
      () => iterate(bus, "a.b", { limit: 0 }),
    ];
    for (const action of actions) expect(thrownBy(action).code).toBe("INVALID_ARGUMENT");
    await expect(bus.publish("a")).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
    await expect(bus.once("a")).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  });
});

describe("failing listeners", () => {
  function busWithTwoFailures(options) {
    const bus = createBus(options);
    const last = vi.fn();
    bus.on("a.b", () => tick().then(throwing("async")));
    bus.on("a.b", throwing("sync"));
    bus.on("a.b", last);
    return { bus, last };
  }

  it("go to onError from emit, and stop nothing", async () => {
    const onError = vi.fn();
    const { bus, last } = busWithTwoFailures({ onError });
    bus.emit("a.b");
    expect(onError.mock.calls).toEqual([["sync", { name: "a.b" }]]);
    await tick();
    await tick();
    expect(onError).toHaveBeenLastCalledWith("async", { name: "a.b" });
    bus.emit("a.b");
    expect(last).toHaveBeenCalledTimes(2);
  });

  it("reject publish together, in order", async () => {
    const onError = vi.fn();
    const { bus, last } = busWithTwoFailures({ onError });
    const error = await rejectionOf(bus.publish("a.b"));
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.errors).toEqual(["async", "sync"]);
    expect(last).toHaveBeenCalledOnce();
    expect(onError).not.toHaveBeenCalled();
  });

  it.each([
    ["is absent", undefined],
    ["throws", throwing("again")],
    ["rejects", () => Promise.reject("again")],
  ])("reach the console when onError %s", async (_, onError) => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    busWithTwoFailures({ onError }).bus.emit("a.b");
    await tick();
    await tick();
    expect(logged.mock.calls.flat()).toEqual(expect.arrayContaining(["sync", "async"]));
  });
});

describe("publish", () => {
  it("starts every listener before it waits, and gives nothing", async () => {
    const bus = createBus();
    const gate = deferred();
    const order = [];
    bus.on("a.b", () => gate.promise.then(tick).then(() => order.push("waited")));
    bus.on("a.b", () => gate.resolve());
    expect(await bus.publish("a.b")).toBeUndefined();
    expect(order).toEqual(["waited"]);
  });
});

describe("filter", () => {
  it("keeps a refused event from every listener, without spending a once", async () => {
    const bus = createBus();
    const next = bus.once("a.b");
    bus.filter("*", (n) => n > 0);
    bus.filter("a.b", (n, name) => n < 9 && name === "a.b");
    bus.emit("a.b", 0);
    await bus.publish("a.b", 9);
    bus.emit("a.b", 5);
    expect(await next).toBe(5);
  });

  it("that throws refuses the event, and surfaces", async () => {
    const onError = vi.fn();
    const listener = vi.fn();
    const bus = createBus({ onError });
    bus.on("a.b", listener, { priority: 9 });
    bus.filter("a.b", throwing("filter"));
    bus.emit("a.b");
    expect(onError).toHaveBeenCalledWith("filter", { name: "a.b" });
    expect((await rejectionOf(bus.publish("a.b"))).errors).toEqual(["filter"]);
    expect(listener).not.toHaveBeenCalled();
  });
});

describe("a signal", () => {
  it("unsubscribes, rejects once, and refuses new listeners", async () => {
    const bus = createBus();
    const controller = new AbortController();
    const listener = vi.fn();
    bus.on("a.b", listener, controller);
    const next = bus.once("a.b", controller);
    controller.abort("stop");
    bus.on("a.b", listener, controller);
    bus.emit("a.b");
    await expect(next).rejects.toBe("stop");
    await expect(bus.once("a.b", controller)).rejects.toBe("stop");
    expect(listener).not.toHaveBeenCalled();
    expect(abortListeners(controller.signal)).toBe(0);
  });

  it("is let go when the subscription ends another way", async () => {
    const bus = createBus();
    const { signal } = new AbortController();
    bus.on("a.b", () => {}, { signal })();
    bus.on("a.b", () => {}, { signal, once: true });
    const next = bus.once("a.b", { signal });
    await iterate(bus, "a.b", { signal }).return();
    bus.emit("a.b");
    await next;
    expect(abortListeners(signal)).toBe(0);
  });
});

describe("iterate", () => {
  const DONE = { done: true, value: undefined };

  async function drain(iterator) {
    const seen = [];
    try {
      for await (const payload of iterator) seen.push(payload);
    } catch (error) {
      seen.push(error.code ?? error);
    }
    return seen;
  }

  it("yields in order, to waiting and to later readers", async () => {
    const bus = createBus();
    const events = iterate(bus, "a.*");
    const waiting = [events.next(), events.next()];
    for (const payload of [1, 2, undefined, 4]) bus.emit("a.b", payload);
    const reads = await Promise.all([...waiting, events.next(), events.next()]);
    expect(reads).toEqual([1, 2, undefined, 4].map((value) => ({ done: false, value })));
  });

  it("is released at once when it is ended while idle", async () => {
    const bus = createBus();
    const events = iterate(bus, "a.b");
    const waiting = events.next();
    expect(await events.return()).toEqual(DONE);
    bus.emit("a.b", 1);
    expect([await waiting, await events.next()]).toEqual([DONE, DONE]);
  });

  it("yields what it holds past its limit, then fails", async () => {
    const bus = createBus();
    const small = iterate(bus, "a.b", { limit: 2 });
    const usual = iterate(bus, "a.b");
    for (let n = 0; n < 10_005; n++) bus.emit("a.b", n);
    expect(await drain(small)).toEqual([0, 1, "TOO_LARGE"]);
    expect((await drain(usual)).slice(-2)).toEqual([9999, "TOO_LARGE"]);
    expect(await small.next()).toEqual(DONE);
  });

  it("yields what it holds after an abort, then throws the reason", async () => {
    const bus = createBus();
    const controller = new AbortController();
    const idle = drain(iterate(bus, "a.idle", controller));
    const busy = iterate(bus, "a.b", controller);
    bus.emit("a.b", 1);
    controller.abort("stop");
    bus.emit("a.b", 2);
    expect([await idle, await drain(busy)]).toEqual([["stop"], [1, "stop"]]);
    expect(await drain(iterate(bus, "a.b", controller))).toEqual(["stop"]);
  });
});

it("publish runs a lazy thenable once, though another listener throws", async () => {
  const bus = createBus();
  const insert = vi.fn((resolve) => resolve());
  // biome-ignore lint/suspicious/noThenProperty: A query builder runs its query in `then`.
  bus.on("a.b", () => ({ then: insert }));
  bus.on("a.b", () => Promise.reject(new Error("refused")));
  await expect(bus.publish("a.b")).rejects.toBeInstanceOf(AggregateError);
  expect(insert).toHaveBeenCalledOnce();
});
