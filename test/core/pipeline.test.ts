import { createBus, reactTo } from "busmap";
import { describe, expect, it, vi } from "vitest";
import { abortListeners, deferred, never, throwing, tick } from "../support.js";

const tagging = (tag) => async (_, next) => `${tag}(${await next()})`;

describe("middleware", () => {
  it("nests in the order added, whatever the pattern, and follows changes", async () => {
    const bus = createBus();
    bus.handle(["a.x", "a.y", "b.x"], () => "h");
    const all = () => Promise.all(["a.x", "a.y", "b.x"].map((name) => bus.send(name)));
    expect(await all()).toEqual(["h", "h", "h"]);
    bus.use("a.x", tagging("name"));
    const removeGlobal = bus.use(tagging("all"));
    bus.use("a.*", tagging("module"));
    expect(await all()).toEqual(["name(all(module(h)))", "all(module(h))", "all(h)"]);
    removeGlobal();
    bus.handle("a.y", () => "new", { override: true });
    expect(await all()).toEqual(["name(module(h))", "module(new)", "h"]);
  });

  it("leaves the fast path when the last one is removed", () => {
    const bus = createBus();
    const own = Promise.resolve();
    bus.handle("a.b", () => own);
    bus.use(tagging("x"))();
    expect(bus.send("a.b")).toBe(own);
  });

  it("wraps fallbacks and a missing handler", async () => {
    const bus = createBus();
    bus.use((_, next) => next().catch(({ code }) => code));
    bus.fallback("a", throwing({ code: "from fallback" }));
    expect([await bus.send("a.x"), await bus.send("b.x")]).toEqual(["from fallback", "NO_HANDLER"]);
  });

  it("runs the whole inner chain for each next, in turn or at once", async () => {
    const bus = createBus();
    const inner = vi.fn((_, next) => tick().then(() => next()));
    bus.use(async (_, next) => [
      await next(),
      ...(await Promise.all([next({ payload: 2 }), next({ payload: undefined }), next({})])),
    ]);
    bus.use(inner);
    bus.handle("a.b", (payload, call) => [payload, call.payload]);
    expect(await bus.send("a.b", 1)).toEqual([
      [1, 1],
      [2, 2],
      [undefined, undefined],
      [1, 1],
    ]);
    expect(inner).toHaveBeenCalledTimes(4);
  });

  it("turns a sync throw into a rejection", async () => {
    const bus = createBus();
    bus.use("a.b", throwing("middleware"));
    await expect(bus.send("a.b")).rejects.toBe("middleware");
  });
});

describe("context", () => {
  it("merges call over bus, and passes through nested sends and next", async () => {
    const bus = createBus({ context: { tenant: "t", user: "nobody" } });
    bus.use("a.outer", (_, next) => next({ context: { traced: true } }));
    bus.handle("a.inner", (_, call) => call.context);
    bus.handle("a.outer", async (_, { send, trySend }) => [
      await send("a.inner"),
      (await trySend("a.inner", undefined, { context: { user: "root" } })).value,
    ]);
    expect(await bus.send("a.outer", undefined, { context: { user: "ada" } })).toEqual([
      { tenant: "t", user: "ada", traced: true },
      { tenant: "t", user: "root", traced: true },
    ]);
  });

  it("is never shared between calls, even when a handler writes to it", async () => {
    const context = { user: "nobody" };
    const bus = createBus({ context });
    bus.handle("a.inner", (_, call) => call.context.user);
    bus.handle("a.outer", async (user, call) => {
      call.context.user = user;
      await tick();
      return call.send("a.inner");
    });
    const users = ["ada", "bo", "cy"];
    expect(await Promise.all(users.map((user) => bus.send("a.outer", user)))).toEqual(users);
    expect(context.user).toBe("nobody");
  });
});

describe("a signal", () => {
  it("that is already aborted runs nothing", async () => {
    const bus = createBus();
    const ran = vi.fn();
    bus.use(ran);
    const signal = AbortSignal.abort("stop");
    await expect(bus.send("a.b", 1, { signal })).rejects.toBe("stop");
    await expect(bus.collect("a.b", 1, { signal })).rejects.toBe("stop");
    expect((await bus.trySend("a.b", 1, { signal })).error).toMatchObject({
      code: "ABORTED",
      cause: "stop",
    });
    expect(ran).not.toHaveBeenCalled();
  });

  it("rejects at once in mid-flight, nested calls too, and a late failure is not unhandled", async () => {
    const bus = createBus();
    const controller = new AbortController();
    const work = deferred();
    let nested;
    bus.handle("a.inner", (_, call) => (call.signal === controller.signal ? never() : "wrong"));
    bus.handle("a.outer", (_, call) => {
      nested = call.trySend("a.inner");
      return work.promise;
    });
    const call = bus.send("a.outer", undefined, controller);
    controller.abort("stop");
    await expect(call).rejects.toBe("stop");
    expect((await nested).error.code).toBe("ABORTED");
    work.reject(new Error("late"));
    await tick();
    expect(abortListeners(controller.signal)).toBe(0);
  });

  it("that aborts inside middleware keeps the handler from running", async () => {
    const bus = createBus();
    const controller = new AbortController();
    const handler = vi.fn();
    bus.use((_, next) => controller.abort("stop") ?? next());
    bus.handle("a.b", handler);
    await expect(bus.send("a.b", 1, controller)).rejects.toBe("stop");
    expect(handler).not.toHaveBeenCalled();
  });

  it("given to next ends that run", async () => {
    const bus = createBus();
    bus.use((_, next) => next({ signal: AbortSignal.timeout(1) }).catch(({ name }) => name));
    bus.handle("a.b", never);
    expect(await bus.send("a.b")).toBe("TimeoutError");
  });

  it("serves 100,000 calls with one listener, and is left with none", async () => {
    const bus = createBus();
    const { signal } = new AbortController();
    bus.handle("a.b", (n) => (n % 2 ? n : Promise.reject(n)));
    const calls = Array.from({ length: 100_000 }, (_, n) => bus.send("a.b", n, { signal }));
    expect(abortListeners(signal)).toBe(1);
    await Promise.allSettled(calls);
    expect(abortListeners(signal)).toBe(0);
  });
});

it("runs middleware with a list of patterns once for a call that matches any", async () => {
  const bus = createBus({ handlers: { a: { b() {}, c() {} }, d: { e() {}, f() {} } } });
  const seen = [];
  const remove = bus.use(["a.b", "a.*", "d.e", "d.e"], (call, next) =>
    next(void seen.push(call.name)),
  );
  for (const name of ["a.b", "a.c", "d.e", "d.f"]) await bus.send(name);
  remove();
  expect(() => bus.use(["a.b", "a"], (_, next) => next(void seen.push("half")))).toThrow(
    "not a name",
  );
  await bus.send("a.b");
  expect(seen).toEqual(["a.b", "a.c", "d.e"]);
});

it("hands next's emit the events of the inner chain, nested sends and reactions to publish", async () => {
  const bus = createBus();
  const [diverted, heard] = [[], []];
  bus.on("*", (_, name) => heard.push(name));
  bus.use("a.outer", (call, next) => {
    call.emit("e.before");
    return next({ emit: (...event) => diverted.push(event) });
  });
  reactTo(bus, "e.published", (_, event) => {
    event.emit("e.reaction", 3);
    return event.send("a.inner", 4);
  });
  bus.handle("a.inner", (n, call) => call.emit("e.inner", n));
  bus.handle("a.outer", async (_, call) => {
    call.emit("e.outer", 1);
    await call.send("a.inner", 2);
    await call.publish("e.published");
    // A call passed as options gives its context and signal, and not its emit.
    await bus.send("a.inner", 5, call);
  });
  await bus.send("a.outer");
  expect(diverted).toEqual([
    ["e.outer", 1],
    ["e.inner", 2],
    ["e.reaction", 3],
    ["e.inner", 4],
  ]);
  expect(heard).toEqual(["e.before", "e.published", "e.inner"]);
});
