import { expect, it } from "vitest";
import { testCalls } from "./calls.js";
import { clientOf, createService, eventually, gatewayOf, natsForTest } from "./peers.js";

export function testNats(pair) {
  async function start(options) {
    const [caller, server] = pair();
    const { open } = await natsForTest();
    const { gateway, signals } = createService(server);
    const context = ({ headers }) => ({ user: headers.get("user") });
    await server.serveNats(gateway, await open(server), { context });
    const settings = { headers: { user: "ada" }, ...options };
    return {
      client: clientOf(caller, caller.natsTransport(await open(caller), settings)),
      signals,
    };
  }

  testCalls(pair, start);

  it("ends a call at its deadline, on both sides", async () => {
    const { client, signals } = await start({ timeout: 1000 });
    expect((await client.trySend("student.wait")).error.code).toBe("TIMEOUT");
    await eventually(() => expect(signals[0].aborted).toBe(true));
  });

  it("shares calls between a replica of each, and runs each call once", async () => {
    const { open } = await natsForTest();
    let runs = 0;
    for (const [index, busmap] of pair().entries()) {
      const which = () => {
        runs++;
        return index;
      };
      await busmap.serveNats(gatewayOf(busmap, { replica: { which } }), await open(busmap));
    }
    const [caller] = pair();
    const client = clientOf(caller, caller.natsTransport(await open(caller)));
    const calls = Array.from({ length: 60 }, () => client.send("replica.which"));
    expect(new Set(await Promise.all(calls))).toEqual(new Set([0, 1]));
    expect(runs).toBe(60);
  });
}
