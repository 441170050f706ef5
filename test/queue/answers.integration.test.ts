// What the queue makes of each answer of the server. The answers of other server versions are replayed.
import { headers } from "@nats-io/nats-core";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { throwing } from "../support.js";
import { gatewayOf } from "../transports/nats/support.js";
import {
  counted,
  EMPTY,
  patiently,
  payloadsOf,
  reportsTo,
  serverForTest,
  WORK,
} from "./support.js";

const TO_WORK = /^busmap\.queue\.jobs\.work\./;
const PULL = /\.MSG\.NEXT\.busmap_jobs_work\./;

const json = (body) => (request) => request.respond(JSON.stringify(body));
const status = (code, text) => (request) => request.respond("", { headers: headers(code, text) });
const apiError = (code, err_code, description) =>
  json({ error: { code, err_code, description }, stream: WORK, seq: 0 });

const SEQUENCE_0 = json({ stream: WORK, seq: 0, duplicate: true });
const IN_PROCESS = apiError(409, 10158, "duplicate message id is in process");

let connection;
let open;

beforeEach(async () => {
  ({ connection, open } = await serverForTest());
});

/** Keeps the matching requests from JetStream and answers them, `times` times or until `stop`. */
function replay(pattern, answer, times = Infinity) {
  const publish = connection.publish.bind(connection);
  let left = times;
  connection.subscribe("replayed", { callback: (_, request) => void answer(request) });
  connection.publish = (subject, ...rest) =>
    publish(pattern.test(subject) && left-- > 0 ? "replayed" : subject, ...rest);
  return {
    stop() {
      left = 0;
    },
  };
}

describe.each([
  ["sequence 0, from a 2.10 cluster", SEQUENCE_0],
  ["error 10158, from a cluster of 2.11 or later", IN_PROCESS],
])("%s", (_, answer) => {
  it("is a duplicate once the first message with that id is stored", async () => {
    const queue = await open();
    await queue.enqueue("a.b", 0, { id: "1" });
    replay(TO_WORK, answer, 2);
    expect(await queue.enqueue("a.b", 0, { id: "1" })).toEqual({ duplicate: true });
  });

  it("is UNAVAILABLE if it lasts", async () => {
    const queue = await open();
    replay(TO_WORK, answer);
    await expect(queue.enqueue("a.b", 0, { id: "1" })).rejects.toMatchObject({
      code: "UNAVAILABLE",
    });
  });

  it("leaves a delayed command where it is, until the move succeeds", async () => {
    const queue = await open();
    await queue.enqueue("a.b", 7, { delay: 100 });
    const { stop } = replay(/^busmap\.queue\.jobs\.work\.a\.b/, answer);
    const b = vi.fn();
    const gateway = gatewayOf({ a: { b } });
    await queue.work(gateway);
    await patiently(() => expect(reportsTo(gateway).join()).toContain("message id"));
    expect(await queue.counts()).toEqual({ ...EMPTY, delayed: 1 });
    stop();
    await counted(queue);
    expect(payloadsOf(b)).toEqual([7]);
  });
});

it("an answer that does not name the stream and a sequence is never success", async () => {
  const queue = await open();
  const answers = [
    json({}),
    json(null),
    json({ stream: WORK }),
    json({ stream: WORK, seq: 0 }),
    json({ stream: WORK, seq: "1" }),
    json({ stream: "another", seq: 1 }),
    (request) => request.respond("+OK"),
    status(429, "Too Many Requests"),
    apiError(500, 19_999, "an error of a future server"),
  ];
  let current;
  replay(TO_WORK, (request) => current(request));
  for (current of answers)
    await expect(queue.enqueue("a.b")).rejects.toMatchObject({ code: "UNAVAILABLE" });
});

it.each([
  [503, 10008, "JetStream system temporarily unavailable"],
  [500, 10118, "stream is offline"],
  [429, 10167, "too many requests"],
])("a worker repeats a dead letter after %i %i (%s), and not its command", async (...error) => {
  const queue = await open({ attempts: 1, ackWait: 600_000 });
  replay(/^busmap\.queue\.jobs\.dead\./, apiError(...error), 2);
  await queue.enqueue("a.b");
  const b = vi.fn(throwing("down"));
  await queue.work(gatewayOf({ a: { b } }), { onDeadLetter() {} });
  await counted(queue, { dead: 1 });
  expect(b).toHaveBeenCalledOnce();
});

it.each([
  ["replay", TO_WORK, SEQUENCE_0],
  ["discard", /\.MSG\.DELETE\./, json({})],
])("%s fails and keeps the letter if the server does not confirm", async (method, ...fault) => {
  const queue = await open({ attempts: 1 });
  await queue.enqueue("a.b");
  await queue.work(gatewayOf({}), { onDeadLetter() {} });
  await counted(queue, { dead: 1 });
  replay(...fault);
  await expect(queue.deadLetters[method](1)).rejects.toMatchObject({ code: "UNAVAILABLE" });
  expect(await queue.counts()).toEqual({ ...EMPTY, dead: 1 });
});

it.each(["STREAM", "CONSUMER"])("counts fails on an unknown answer to %s.INFO", async (kind) => {
  const queue = await open();
  replay(new RegExp(`\\.${kind}\\.INFO\\.`), json({}));
  await expect(queue.counts()).rejects.toMatchObject({ code: "UNAVAILABLE" });
});

describe("a worker pulls again after", () => {
  const reportsAfter = async (answer) => {
    const queue = await open();
    replay(PULL, answer, 1);
    await queue.enqueue("a.b");
    const b = vi.fn();
    const gateway = gatewayOf({ a: { b } });
    await queue.work(gateway);
    await counted(queue);
    expect(b).toHaveBeenCalledOnce();
    return reportsTo(gateway);
  };

  it.each(["Exceeded MaxWaiting", "Leadership Change", "Server Shutdown"])(
    "409 %s, and reports nothing",
    async (text) => expect(await reportsAfter(status(409, text))).toEqual([]),
  );

  it.each([
    ["408 Bad Request", status(408, "Bad Request")],
    ["423 Nats-Wrong-Pin-Id", status(423, "Nats-Wrong-Pin-Id")],
    ["no status", json({})],
    ["ack subject", ({ reply }) => connection.publish(reply, "", { reply: "a.future.form" })],
  ])("an answer that it does not know, and reports it: %s", async (text, answer) =>
    expect(await reportsAfter(answer)).toEqual([expect.stringContaining(text)]),
  );
});
