import { createBus, reactTo, scope } from "busmap";
import { expect, it, vi } from "vitest";
import { whenIdle } from "../../src/core/when-idle.js";
import { abortListeners, deferred, never, rejectionOf, tick } from "../support.js";

it("resolves at once on a bus where nothing runs", async () => {
  await expect(whenIdle(createBus())).resolves.toBeUndefined();
});

it.each(["emit", "publish"])(
  "waits for what %s starts, and for what that causes",
  async (method) => {
    const bus = createBus();
    const done = [];
    bus.handle("mail.send", (_, call) => tick().then(() => call.emit("mail.sent")));
    reactTo(bus, "order.placed", (_, event) => event.send("mail.send"));
    bus.on("mail.sent", () => tick().then(() => bus.emit("log.written")));
    bus.on("log.written", () => tick().then(() => done.push("last")));
    bus[method]("order.placed");
    await Promise.all(
      [whenIdle(bus), whenIdle(bus)].map((idle) => idle.then(() => done.push("idle"))),
    );
    expect(done).toEqual(["last", "idle", "idle"]);
  },
);

it("waits for later listeners of the event from which it is called", async () => {
  const bus = createBus();
  const [slow, idle] = [vi.fn(), deferred()];
  bus.on("app.stopping", () => void idle.resolve(whenIdle(bus)));
  bus.on("app.stopping", () => tick().then(slow));
  bus.emit("app.stopping");
  await idle.promise;
  expect(slow).toHaveBeenCalled();
});

it("resolves when a listener fails, after onError has been told", async () => {
  const onError = vi.fn();
  const bus = createBus({ onError });
  bus.on("a.b", () => tick().then(() => Promise.reject("broken")));
  bus.emit("a.b");
  await whenIdle(bus);
  expect(onError).toHaveBeenCalledOnce();
});

it("rejects with an abort's reason, and leaves no listener", async () => {
  const [bus, other, caller] = [createBus(), createBus(), new AbortController()];
  bus.on("a.b", never);
  bus.emit("a.b");
  await whenIdle(other, caller);
  const waiting = rejectionOf(whenIdle(bus, caller));
  await tick();
  caller.abort("enough");
  expect([await waiting, await rejectionOf(whenIdle(other, caller))]).toEqual(["enough", "enough"]);
  expect(abortListeners(caller.signal)).toBe(0);
});

it("refuses anything but a bus", async () => {
  for (const given of [undefined, {}, scope(createBus(), (_, next) => next())])
    expect((await rejectionOf(whenIdle(given))).message).toContain("needs a bus");
});
