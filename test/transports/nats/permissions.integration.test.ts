import { readFileSync } from "node:fs";
import { createBus } from "busmap";
import { bridgeEvents, serveNats } from "busmap/nats";
import { describe, expect, it, vi } from "vitest";
import { root } from "../../processes.js";
import { eventually } from "../call-sites.js";
import { clientOf, codeOf, gatewayOf, natsForTest, range, readAll } from "./support.js";

/** The server's configuration, exactly as the manual gives it. */
const MANUAL = readFileSync(`${root}docs/nats.md`, "utf8").match(/```conf\n([^`]+)```/)[1];

/** The manual's roles, but for one line of one of them. */
async function natsWithout(role, line = "", replacement = "") {
  const start = role ? MANUAL.indexOf(`${role} = {`) : 0;
  expect(MANUAL.slice(start)).toContain(line);
  const roles = MANUAL.slice(0, start) + MANUAL.slice(start).replace(line, replacement);
  const users = [...roles.matchAll(/^(\w+) = \{/gm)].map(
    ([, user]) => `{ user: ${user}, password: test, permissions: $${user} }`,
  );
  const nats = await natsForTest(`${roles}\nauthorization { users: [${users}] }`);
  return (user) => nats.open({ user, pass: "test" });
}

async function service(open, role) {
  const signals = [];
  const gateway = gatewayOf({
    pay: {
      card: () => "paid",
      wait: (_, { signal }) =>
        new Promise((resolve) => {
          signals.push(signal);
          signal.addEventListener("abort", () => resolve());
        }),
      async *history(length, { signal }) {
        signals.push(signal);
        yield* range(length);
      },
    },
  });
  const connection = await open(role);
  await serveNats(gateway, connection);
  const reported = () => gateway.onError.mock.calls.map(([{ message }]) => message);
  const client = clientOf(await open("CALLER"), { timeout: 600_000 });
  return { client, connection, signals, reported };
}

async function bridged(open, options) {
  const [bus, heard, onError] = [createBus(), vi.fn(), vi.fn()];
  bus.on("pay.done", heard);
  await bridgeEvents(bus, await open("BRIDGE"), { events: ["pay.done"], onError, ...options });
  return { bus, heard, onError };
}

describe("the manual's permissions suffice", () => {
  it("for calls and their cancellation", async () => {
    const { client, signals, reported } = await service(await natsWithout(), "SERVER");
    expect(await client.send("pay.card")).toBe("paid");
    const controller = new AbortController();
    const call = client.trySend("pay.wait", undefined, { signal: controller.signal });
    await eventually(() => expect(signals).toHaveLength(1));
    controller.abort();
    expect(codeOf(await call)).toBe("ABORTED");
    await eventually(() => expect(signals[0].aborted).toBe(true));
    expect(reported()).toEqual([]);
  });

  it("for streams", async () => {
    const { client, reported } = await service(await natsWithout(), "STREAM_SERVER");
    expect(await readAll(await client.send("pay.history", 1000))).toEqual({ items: range(1000) });
    expect(reported()).toEqual([]);
  });

  it("for bridges, in a group or not", async () => {
    const open = await natsWithout();
    const all = [await bridged(open), await bridged(open), await bridged(open, { group: "g" })];
    all[0].bus.emit("pay.done", 1);
    for (const { heard, onError } of all) {
      await eventually(() => expect(heard).toHaveBeenCalledOnce());
      expect(onError).not.toHaveBeenCalled();
    }
  });
});

describe("the error names the permission when", () => {
  it.each([
    ['"busmap.pay.*", ', 'may not publish to "busmap.pay.card"'],
    ['subscribe: "_INBOX.>"', 'may not subscribe to "_INBOX.', 'subscribe: "other"'],
  ])("a caller lacks %s", async (line, named, replacement = "") => {
    const { client } = await service(await natsWithout("CALLER", line, replacement), "SERVER");
    for (const _ of range(2)) {
      expect((await client.trySend("pay.card")).error).toMatchObject({
        code: "UNAVAILABLE",
        message: expect.stringContaining(named),
        cause: { name: "PermissionViolationError" },
      });
    }
  });

  it("a reader may not send credits", async () => {
    const open = await natsWithout("CALLER", ', "busmap.cancel.pay.*"');
    const { client } = await service(open, "STREAM_SERVER");
    expect(await client.send("pay.card")).toBe("paid");
    expect((await readAll(await client.send("pay.history", 1000))).error).toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining('may not publish to "busmap.cancel.pay.history"'),
    });
  });

  it.each([
    ['"busmap.pay.*", ', "busmap.pay.card"],
    [', "busmap.cancel.pay.*"', "busmap.cancel.pay.*"],
  ])("a server lacks %s", async (line, subject) => {
    const { reported } = await service(await natsWithout("SERVER", line), "SERVER");
    expect(reported()).toContain(
      `Permissions Violation for Subscription to "${subject}"${subject.includes("cancel") ? "" : ' using queue "busmap"'}`,
    );
  });

  it("a server may not reply, though not for what else its connection is refused", async () => {
    const open = await natsWithout("SERVER", "allow_responses: true", 'publish: { deny: ">" }');
    const { client, connection, reported } = await service(open, "SERVER");
    connection.publish("not.busmaps");
    client.trySend("pay.card");
    await eventually(() => expect(reported()).not.toEqual([]));
    expect(reported()).toEqual([
      expect.stringContaining('could not reply: its NATS user may not publish to "_INBOX.'),
    ]);
  });

  it.each([3, 1000])("a server may reply only once to a stream of %i", async (length) => {
    const { client, connection, signals, reported } = await service(await natsWithout(), "SERVER");
    await client.send("pay.history", length);
    await eventually(() => expect(reported()).not.toEqual([]));
    for (const _ of range(3)) await connection.flush();
    expect(reported()).toEqual([expect.stringContaining('may not publish to "_INBOX.')]);
    expect(signals[0].aborted).toBe(length > 128);
  });

  it.each([
    ["publish", 'may not publish to "busmap.event.pay.done"'],
    ["subscribe", 'Subscription to "busmap.event.pay.done"'],
  ])("a bridge may not %s", async (verb, named) => {
    const open = await natsWithout(
      "BRIDGE",
      `${verb}: "busmap.event.pay.done"`,
      `${verb}: "other"`,
    );
    const { bus, onError } = await bridged(open);
    bus.emit("pay.done", 1);
    await eventually(() => expect(onError).toHaveBeenCalledOnce());
    expect(onError.mock.calls[0]).toMatchObject([
      { message: expect.stringContaining(named) },
      { name: "pay.done" },
    ]);
  });
});
