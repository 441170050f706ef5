// What 0.1.0 meets in a current peer that uses features which it never had.
import { describe, expect, it, vi } from "vitest";
import { bridgedBus } from "./bridges.js";
import { serveHttp } from "./http.js";
import { clientOf, eventually, gatewayOf, Money, natsForTest, types } from "./peers.js";

/** Gives a transport of the `caller` package, to a gateway that the `server` package serves. */
const overHttp = (handler) => async (caller, server, gateway, options) =>
  caller.httpTransport({ url: await serveHttp(server, handler, gateway, options), types });

async function overNats(caller, server, gateway, options) {
  const { open } = await natsForTest();
  await server.serveNats(gateway, await open(server), options);
  return caller.natsTransport(await open(caller), { types });
}

const HANDLERS = ["createHttpHandler", "createNodeHandler"];

export function testAdditions(packages) {
  it.each(HANDLERS)("gets its declared error from %s, under a status", async (handler) => {
    const { released, current } = packages;
    const add = (_, call) => Promise.reject(call.fail("TAKEN", { id: 1n, retryAfter: 2000 }));
    const gateway = gatewayOf(current, { student: { add } });
    const url = await serveHttp(current, handler, gateway, { status: { TAKEN: 409 } });

    const statuses = [];
    async function recordingFetch(...request) {
      const response = await fetch(...request);
      statuses.push(response.status);
      return response;
    }
    for (const busmap of [released, current]) {
      const client = clientOf(busmap, busmap.httpTransport({ url, fetch: recordingFetch }));
      const { error } = await client.trySend("student.add");
      expect(error).toMatchObject({ code: "TAKEN", data: { id: 1n, retryAfter: 2000 } });
    }
    expect(statuses).toEqual([422, 409]);
  });

  describe.each([...HANDLERS.map((name) => [name, overHttp(name)]), ["serveNats", overNats]])(
    "through %s",
    (_, connect) => {
      it("is refused a stream, whose producer is closed", async () => {
        const { released, current } = packages;
        const producer = { next: vi.fn(), return: vi.fn(async () => ({ done: true })) };
        let signal;
        function answer(_, call) {
          signal = call.signal;
          return { [Symbol.asyncIterator]: () => producer };
        }
        const transport = await connect(
          released,
          current,
          gatewayOf(current, { chat: { answer } }),
        );
        expect((await clientOf(released, transport).trySend("chat.answer")).error).toMatchObject({
          code: "BAD_REQUEST",
          message: expect.stringMatching(/^"chat\.answer" .*stream/),
        });
        await eventually(() => expect(producer.return).toHaveBeenCalledOnce());
        expect(signal.aborted).toBe(true);
        expect(producer.next).not.toHaveBeenCalled();
      });

      it("gets INVALID_RESULT for a custom type, and every other result", async () => {
        const { released, current } = packages;
        const price = { date: () => new Date(0), money: () => new Money(5) };
        const transport = await connect(released, current, gatewayOf(current, { price }), {
          types,
        });
        const client = clientOf(released, transport);
        expect(await client.send("price.date")).toEqual(new Date(0));
        expect((await client.trySend("price.money")).error.code).toBe("INVALID_RESULT");
      });
    },
  );

  it.each([
    ["HTTP", overHttp("createHttpHandler")],
    ["NATS", overNats],
  ])("refuses a custom type sent over %s, and runs nothing", async (_, connect) => {
    const { released, current } = packages;
    const set = vi.fn();
    const transport = await connect(current, released, gatewayOf(released, { price: { set } }));
    const client = clientOf(current, transport);
    expect((await client.trySend("price.set", new Money(5))).error.code).toBe("BAD_REQUEST");
    await client.send("price.set", new Date(0));
    expect(set.mock.calls.map(([payload]) => payload)).toEqual([new Date(0)]);
  });

  it("bridges beside a group, which hears each of its events once", async () => {
    const { released, current } = packages;
    const { open } = await natsForTest();
    const old = await bridgedBus(released, open);
    const first = await bridgedBus(current, open, { group: "mailers" });
    const second = await bridgedBus(current, open, { group: "mailers" });

    first.tell("inside");
    await eventually(() => expect(old.heard).toEqual(["inside"]));
    const events = Array.from({ length: 60 }, (_, index) => index);
    for (const event of events) old.tell(event);
    await eventually(() => expect(first.heard.length + second.heard.length).toBeGreaterThan(60));

    expect([...first.heard, ...second.heard].sort()).toEqual([...events, "inside"].sort());
    expect(second.heard).not.toEqual([]);
    expect(old.heard).toEqual(["inside", ...events]);
  });

  it("reports a bridged custom type, and hears the next event", async () => {
    const { open } = await natsForTest();
    const old = await bridgedBus(packages.released, open);
    const sender = await bridgedBus(packages.current, open, { types });
    sender.tell(new Money(5));
    sender.tell("next");
    await eventually(() => expect(old.heard).toEqual(["next"]));
    expect(old.errors).toMatchObject([{ code: "BAD_REQUEST" }]);
  });
}
