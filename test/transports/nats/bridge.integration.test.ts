import { setTimeout as sleep } from "node:timers/promises";
import { headers } from "@nats-io/nats-core";
import { createBus } from "busmap";
import { unchecked } from "busmap/gateway";
import { bridgeEvents } from "busmap/nats";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { rejectionOf } from "../../support.js";
import { eventually, RICH_VALUE } from "../call-sites.js";
import { natsForTest, range, untilDown } from "./support.js";

let nats;
let connections;

beforeEach(async () => {
  nats = await natsForTest("max_payload: 4096");
  connections = [];
});

async function station(...bridges) {
  const bus = createBus();
  const connection = await nats.open();
  connections.push(connection);
  const heard = [];
  const onError = vi.fn();
  bus.on("*", (payload, name) => heard.push([name, payload]));
  const opened = await Promise.all(
    bridges.map((options) => bridgeEvents(bus, connection, { onError, ...options })),
  );
  return {
    bus,
    heard,
    onError,
    connection,
    close: () => Promise.all(opened.map(({ close }) => close())),
  };
}

/** Enough round trips for an echo or a relay to have arrived. */
async function quiet() {
  for (let round = 0; round < 5; round++)
    for (const connection of connections) await connection.flush();
}

it("brings the listed events to every other bus once", async () => {
  const options = { events: ["a.shared", "a.empty"] };
  const [sender, ...others] = [
    await station(options),
    await station(options),
    await station(options),
  ];
  const elsewhere = await station({ ...options, prefix: "other" });
  sender.bus.emit("a.shared", RICH_VALUE);
  sender.bus.emit("a.private", 1);
  await sender.bus.publish("a.empty");
  await quiet();
  expect(sender.heard).toHaveLength(3);
  for (const { heard } of others)
    expect(heard).toStrictEqual([
      ["a.shared", RICH_VALUE],
      ["a.empty", undefined],
    ]);
  expect(elsewhere.heard).toEqual([]);
});

it("sends on what a listener emits in reply, even under the same name", async () => {
  const options = { events: ["a.count"] };
  const [one, two] = [await station(options), await station(options)];
  two.bus.on("a.count", (n) => n === 1 && two.bus.emit("a.count", 2));
  one.bus.emit("a.count", 1);
  await quiet();
  for (const { heard } of [one, two]) expect(heard.map(([, n]) => n)).toEqual([1, 2]);
});

it("does not relay between two bridges of one bus, or lose an event after a filtered one", async () => {
  const [left, right] = ["left", "right"].map((prefix) => ({ events: ["a.b"], prefix }));
  const [first, middle, last] = [
    await station(left),
    await station(left, right),
    await station(right),
  ];
  middle.bus.filter("a.b", (text) => text !== "refused");
  first.bus.emit("a.b", "kept");
  first.bus.emit("a.b", "refused");
  await quiet();
  middle.bus.emit("a.b", "own");
  await quiet();
  expect(middle.heard.map(([, text]) => text)).toEqual(["kept", "own"]);
  expect(last.heard).toEqual([["a.b", "own"]]);
});

it("validates what arrives, in order, and reports what it drops", async () => {
  const slowly = z.number().transform((ms) => sleep(ms, `${ms} ms`));
  const receiver = await station({ events: { "a.slow": slowly, "a.fast": unchecked } });
  for (const [name, body] of [
    ["slow", "30"],
    ["slow", '"x"'],
    ["fast", "{"],
    ["fast", "1"],
  ]) {
    receiver.connection.publish(`busmap.event.a.${name}`, body);
  }
  await receiver.close();
  expect(receiver.heard).toEqual([
    ["a.slow", "30 ms"],
    ["a.fast", 1],
  ]);
  expect(receiver.onError.mock.calls.map(([{ code }]) => code)).toEqual([
    "INVALID_PAYLOAD",
    "BAD_REQUEST",
  ]);
});

it("fails publish for an event that cannot cross, and stops at close", async () => {
  const options = { events: ["a.b"] };
  const [one, two] = [await station(options), await station(options)];
  expect((await rejectionOf(one.bus.publish("a.b", "x".repeat(5000)))).errors[0].code).toBe(
    "TOO_LARGE",
  );
  expect((await rejectionOf(one.bus.publish("a.b", () => {}))).errors[0].code).toBe(
    "INVALID_PAYLOAD",
  );
  await one.close();
  one.bus.emit("a.b", "from one");
  two.bus.emit("a.b", "from two");
  await quiet();
  expect([one.heard.at(-1), two.heard]).toEqual([["a.b", "from one"], [["a.b", "from two"]]]);
});

it("drops what is emitted during a disconnect, and goes on after it", async () => {
  const options = { events: ["a.b"], group: "one" };
  const [one, two] = [await station(options), await station({ ...options, group: "two" })];
  await nats.kill();
  await untilDown(one.connection);
  one.bus.emit("a.b", "during");
  await nats.start();
  await eventually(() => Promise.all(connections.map((connection) => connection.rtt())));
  one.bus.emit("a.b", "after");
  await quiet();
  expect(two.heard).toEqual([["a.b", "after"]]);
});

describe("a group", () => {
  const [plain, mailers, billers] = [undefined, "mailers", "billërs"].map((group) => ({
    events: ["a.b"],
    group,
  }));
  const EVENTS = range(60);
  const heardBy = (...stations) =>
    stations.flatMap(({ heard }) => heard.map(([, n]) => n)).sort((a, b) => a - b);

  async function emitFrom({ bus }) {
    for (const n of EVENTS) bus.emit("a.b", n);
    await quiet();
  }

  it("gets each event from outside once, spread over its members, beside other listeners", async () => {
    const members = [await station(mailers), await station(mailers)];
    const others = [await station(billers), await station(plain)];
    await emitFrom(await station(plain));
    for (const heard of [heardBy(...members), ...others.map((each) => heardBy(each))])
      expect(heard).toEqual(EVENTS);
    for (const { heard } of members) expect(heard).not.toEqual([]);
  });

  it("gets none from inside, which everyone else still gets", async () => {
    const [emitter, peer] = [await station(mailers), await station(mailers)];
    const others = [await station(billers), await station(plain)];
    await emitFrom(emitter);
    expect([emitter, peer, ...others].map((each) => heardBy(each))).toEqual([
      EVENTS,
      [],
      EVENTS,
      EVENTS,
    ]);
  });

  it("takes a bridge of 0.1.0 to be outside it", async () => {
    const members = [await station(mailers), await station(mailers)];
    const released = headers();
    released.set("Busmap-Origin", crypto.randomUUID());
    for (const n of EVENTS)
      members[0].connection.publish("busmap.event.a.b", `${n}`, { headers: released });
    await quiet();
    expect(heardBy(...members)).toEqual(EVENTS);
  });

  it("loses nothing while a member closes", async () => {
    const [leaving, staying] = [await station(mailers), await station(mailers)];
    await Promise.all([emitFrom(await station(plain)), leaving.close()]);
    expect(heardBy(leaving, staying)).toEqual(EVENTS);
  });

  it("has a bus inside it whichever of its bridges sends, and only for the events it lists", async () => {
    const emitter = await station(plain, mailers, billers);
    const peers = [await station(mailers), await station(billers)];
    const outsider = await station(plain);
    await emitFrom(emitter);
    expect([emitter, ...peers, outsider].map((each) => heardBy(each))).toEqual([
      EVENTS,
      [],
      [],
      EVENTS,
    ]);
  });

  it("has a bus outside it for an event that the bus shares only through another bridge", async () => {
    const member = await station(mailers);
    await emitFrom(await station(plain, { ...mailers, events: ["a.other"] }));
    expect(heardBy(member)).toEqual(EVENTS);
  });

  it("brings an event to a bus once, however many of its bridges get it", async () => {
    const receiver = await station(plain, mailers, billers);
    const emitter = await station(plain);
    await emitFrom(emitter);
    expect([heardBy(receiver), heardBy(emitter)]).toEqual([EVENTS, EVENTS]);
  });
});

it.each([
  {},
  { events: ["a.*"] },
  { events: ["a.b c"] },
  { events: { "a.b": true } },
  { events: ["a.b"], group: "" },
  { events: ["a.b"], group: "a b" },
  { events: ["a.b"], types: { Map: {} } },
])("refuses %j", async (options) => {
  await expect(station(options)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});
