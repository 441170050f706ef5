import { EventEmitter, on } from "node:events";
import { headers } from "@nats-io/nats-core";
import { serveNats } from "busmap/nats";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { eventually } from "../call-sites.js";
import {
  clientOf,
  gatewayOf,
  natsForTest,
  range,
  readAll,
  subscriptionsOf,
  untilDown,
} from "./support.js";

const RICH = "application/vnd.busmap.v1+json";
const FRAMES = "application/vnd.busmap.v1.frames";

let nats;
let serving;
let calling;
let client;
let server;
let gateway;
let feed;
let signals;
let produced;

const handlers = {
  s: {
    async *count(length, call) {
      signals.push(call.signal);
      for (produced = 0; produced < length; ) yield produced++;
    },
    fed(_, { signal }) {
      signals.push(signal);
      const events = on(feed, "item", { signal });
      return (async function* () {
        for await (const [item] of events) yield item;
      })();
    },
    async *sized(lengths) {
      for (const length of lengths) yield "x".repeat(length);
    },
  },
};

beforeEach(async () => {
  nats = await natsForTest("max_payload: 4096");
  [serving, calling] = [await nats.open(), await nats.open()];
  [feed, signals] = [new EventEmitter(), []];
  gateway = gatewayOf(handlers);
  server = await serveNats(gateway, serving);
  client = clientOf(calling);
});

function headersOf(entries) {
  const all = headers();
  for (const [key, value] of Object.entries(entries)) all.set(key, value);
  return all;
}

async function roundTrips() {
  for (const _ of range(5)) for (const each of [calling, serving]) await each.flush();
}

it("stays with its replica, and takes no subscription of its own", async () => {
  await serveNats(gatewayOf(handlers), await nats.open());
  await client.send("s.sized", []);
  const before = [calling, serving].map(subscriptionsOf);
  const lengths = range(500).map((n) => n % 7);
  const streams = await Promise.all(range(10).map(() => client.send("s.sized", lengths)));
  expect([calling, serving].map(subscriptionsOf)).toEqual(before);
  for (const { items, error } of await Promise.all(streams.map(readAll)))
    expect([items.map(({ length }) => length), error]).toEqual([lengths, undefined]);
});

it("limits each item to max_payload, at any size near it", async () => {
  const lengths = range(100).map((n) => 4000 + n);
  const { items, error } = await readAll(await client.send("s.sized", lengths));
  expect(items.length).toBeGreaterThan(50);
  expect(items.map(({ length }) => length)).toEqual(lengths.slice(0, items.length));
  expect(error).toMatchObject({
    code: "TOO_LARGE",
    message: expect.stringContaining("max_payload"),
  });
});

it("outlives the deadline of its opening", async () => {
  const stream = await clientOf(calling, { timeout: 500 }).send("s.fed");
  setTimeout(() => feed.emit("item", "late"), 700);
  expect(await stream.next()).toEqual({ done: false, value: "late" });
  await stream.return();
});

describe("a caller that takes no frames", () => {
  it.each([
    ["of 0.1.0", { Accept: RICH }],
    ["with no Accept", { Other: "1" }],
    ["with a wildcard", { Accept: "*/*" }],
    ["that rules them out", { Accept: `${RICH}, ${FRAMES};q=0` }],
  ])("%s is refused, and the producer is closed", async (_, entries) => {
    const answer = await calling.request("busmap.s.fed", "", { headers: headersOf(entries) });
    expect(answer.json().error).toMatchObject({
      code: "BAD_REQUEST",
      message: expect.stringContaining("gives a stream"),
    });
    expect([signals[0].aborted, feed.listenerCount("item")]).toEqual([true, 0]);
  });

  it("or gives no reply subject, leaves no producer", async () => {
    calling.publish("busmap.s.fed", "", { headers: headersOf({ Accept: FRAMES }) });
    await eventually(() => expect(signals[0].aborted).toBe(true));
  });
});

it("can be read by any NATS client, and no credit widens its window", async () => {
  const frames = [];
  calling.subscribe("mine", {
    callback: (_, message) =>
      void frames.push([message.headers.get("Busmap-Frame"), message.string()]),
  });
  calling.publish("busmap.s.count", "130", {
    reply: "mine",
    headers: headersOf({ Accept: FRAMES }),
  });
  await eventually(() => expect(frames).toContainEqual(["item 127", "127"]));
  for (const total of ["129", "1e9", "-1", "0.5", "NaN", "x", ""])
    calling.publish("busmap.cancel.s.count", `mine ${total}`);
  await roundTrips();
  expect(produced).toBe(128);

  calling.publish("busmap.cancel.s.count", "mine 128");
  await eventually(() => expect(frames.at(-1)).toEqual(["end 130", '{"ok":true}']));
  expect(frames[0]).toEqual(["beat 0", ""]);
});

describe("from a responder whose frames", () => {
  const brokenKey = { encode: () => Buffer.from("NATS/1.0\r\nbad key: 1\r\n\r\n") };
  const END = '{"ok":true}';

  async function read(frames) {
    const cancelled = vi.fn();
    serving.subscribe("busmap.cancel.raw.feed", { callback: cancelled });
    serving.subscribe("busmap.raw.feed", {
      callback(_, request) {
        for (const [frame, body = ""] of frames) {
          const headers = typeof frame === "string" ? headersOf({ "Busmap-Frame": frame }) : frame;
          request.respond(body, { headers });
        }
      },
    });
    await serving.flush();
    const { items, error } = await readAll(await client.send("raw.feed"));
    await roundTrips();
    return [items, error?.code, cancelled.mock.calls.length];
  }

  it.each([
    ["lack the first item", [["beat 0"], ["item 1", "2"]], []],
    [
      "lack one in the middle",
      [
        ["item 0", "1"],
        ["item 2", "3"],
        ["end 3", END],
      ],
      [1],
    ],
    [
      "lack the last item",
      [
        ["item 0", "1"],
        ["end 2", END],
      ],
      [1],
    ],
    ["lack an item before a beat", [["item 0", "1"], ["beat 2"]], [1]],
    [
      "repeat an item",
      [
        ["item 0", "1"],
        ["item 0", "1"],
      ],
      [1],
    ],
    ["have no position", [["item", "1"]], []],
    [
      "end with no reply",
      [
        ["item 0", "1"],
        ["end 1", "7"],
      ],
      [1],
    ],
    ["have malformed headers", [["item 0", "1"], [brokenKey]], [1]],
  ])("%s, the stream is cut and cancelled", async (_, frames, items) => {
    expect(await read(frames)).toEqual([items, "UNAVAILABLE", 1]);
  });

  it("lack only the opening, or are of an unknown kind, the stream is whole", async () => {
    const frames = [["item 0", "1"], ["newer 1"], [undefined, "noise"], ["end 1", END]];
    expect(await read(frames)).toEqual([[1], undefined, 0]);
  });
});

describe("across a restart of NATS", () => {
  async function restart(meanwhile) {
    const stream = await client.send("s.fed");
    feed.emit("item", "before");
    expect((await stream.next()).value).toBe("before");
    await nats.kill();
    await untilDown(serving);
    meanwhile?.();
    await nats.start();
    await eventually(() => Promise.all([serving.rtt(), calling.rtt()]));
    return stream;
  }

  it("goes on if it lost nothing", async () => {
    const stream = await restart();
    feed.emit("item", "after");
    expect((await stream.next()).value).toBe("after");
    await stream.return();
  });

  it("is cut if it lost an item, though no other follows", async () => {
    const { items, error } = await readAll(await restart(() => feed.emit("item", "lost")));
    expect([items, error.code]).toEqual([[], "UNAVAILABLE"]);
    expect(error.message).toContain("dropped");
    await eventually(() => expect(signals[0].aborted).toBe(true));
  });
});

describe("ends at both ends at once", () => {
  it.each([
    ["the server closes", () => server.close()],
    ["the server's connection drains", () => serving.drain()],
    ["the reader's connection drains", () => calling.drain()],
  ])("when %s", async (_, end) => {
    const reading = readAll(await client.send("s.fed"));
    await end();
    const { error } = await reading;
    expect(error.code).toBe("UNAVAILABLE");
    expect(error.message).not.toContain("silent");
    await eventually(() => expect(signals[0].aborted).toBe(true));
    expect(gateway.onError).not.toHaveBeenCalled();
  });
});

it("ends at once at the end whose connection closes", async () => {
  const reading = readAll(await client.send("s.fed"));
  await Promise.all([serving.close(), calling.close()]);
  expect((await reading).error.message).toContain("its connection closed");
  expect(signals[0].aborted).toBe(true);
  expect(gateway.onError).not.toHaveBeenCalled();
});
