// A queue on another JetStream than that of the connected server or account.
import { describe, expect, it, vi } from "vitest";
import { freePort, throwing } from "../support.js";
import { gatewayOf } from "../transports/nats/support.js";
import { counted, patiently, payloadsOf, serverForTest } from "./support.js";

async function worksThrough(queue) {
  const b = vi.fn((n) => n === 3 && throwing("down")());
  await queue.enqueue("a.b", 1);
  await queue.enqueue("a.b", 2, { delay: 50 });
  await queue.enqueue("a.b", 3);
  await queue.work(gatewayOf({ a: { b } }), { onDeadLetter() {} });
  await counted(queue, { dead: 1 });
  expect(payloadsOf(b).sort()).toEqual([1, 2, 3]);
  expect(await queue.deadLetters.discard(1)).toBe(true);
}

describe("through a leaf node", () => {
  async function startHubAndLeaf() {
    const port = await freePort();
    const hub = await serverForTest(
      `server_name: hub\njetstream { domain: hub }\nleafnodes { listen: "127.0.0.1:${port}" }`,
    );
    const leaf = await serverForTest(
      `server_name: leaf\njetstream { domain: leaf }\nleafnodes { remotes: [{ url: "nats://127.0.0.1:${port}" }] }`,
    );
    return { hub, leaf };
  }

  it.each([{ domain: "hub" }, { apiPrefix: "$JS.hub.API." }])("%j reaches it", async (option) => {
    const { hub, leaf } = await startHubAndLeaf();
    await worksThrough(await patiently(() => leaf.open({ attempts: 1, ...option })));
    const namesOn = (server) => server.manager.streams.names().next();
    expect([(await namesOn(hub)).length, await namesOn(leaf)]).toEqual([3, []]);
  });

  it.each([
    ["this release", true],
    ["0.2.0", false],
  ])("large dead letters are read within max_payload, in a stream of %s", async (_, isDirect) => {
    const { hub, leaf } = await startHubAndLeaf();
    const queue = await patiently(() => leaf.open({ attempts: 1, domain: "hub" }));
    if (!isDirect) await hub.manager.streams.update("busmap_jobs_dead", { allow_direct: false });
    // A later server closes the link on a larger message. Server 2.9 lets it through.
    const limit = leaf.connection.info.max_payload;
    let largest = 0;
    leaf.connection.subscribe("_INBOX.>", {
      callback(_, { data, headers }) {
        largest = Math.max(largest, data.length + (headers?.toString().length ?? 0));
      },
    });
    const sizes = [790_000, 10, limit - 600];
    const given = { headers: { user: "ada" } };
    for (const size of sizes) await queue.enqueue("a.b", "x".repeat(size), given);
    const b = vi.fn(throwing(new Error("down")));
    await queue.work(gatewayOf({ a: { b } }), { concurrency: 1, onDeadLetter() {} });
    await counted(queue, { dead: 3 });

    const letters = await queue.deadLetters.list();
    expect(letters.map(({ payload }) => payload.length)).toEqual(sizes);
    expect(letters[0]).toMatchObject({ ...given, name: "a.b", cause: { message: "down" } });
    expect(Math.abs(Date.now() - letters[0].failedAt)).toBeLessThan(600_000);
    b.mockImplementation(() => {});
    for (const { sequence } of letters) await queue.deadLetters.replay(sequence);
    await counted(queue);
    expect(payloadsOf(b).map(({ length }) => length)).toEqual([...sizes, ...sizes]);
    expect(largest).toBeLessThanOrEqual(limit);
  });
});

it("another account's JetStream works with the manual's exports", async () => {
  const login = (user) => [{ user, password: "test" }];
  const service = (subject) => ({ account: "owner", subject });
  const accounts = {
    owner: {
      jetstream: "enabled",
      users: login("owner"),
      exports: [
        { service: "$JS.API.>", response_type: "stream" },
        { service: "$JS.ACK.>" },
        { service: "busmap.queue.jobs.>" },
      ],
    },
    guest: {
      users: login("guest"),
      imports: [
        { service: service("$JS.API.>"), to: "owner.API.>" },
        { service: service("$JS.ACK.>") },
        { service: service("busmap.queue.jobs.>") },
      ],
    },
  };
  const config = `accounts: ${JSON.stringify(accounts, null, 1)}`;
  const { nats, open } = await serverForTest(config, { user: "owner", pass: "test" });
  const guest = await nats.open({ user: "guest", pass: "test" });
  await worksThrough(await open({ attempts: 1, apiPrefix: "owner.API" }, guest));
});

it("a domain that nobody has is UNAVAILABLE", async () => {
  const { open } = await serverForTest();
  await expect(open({ domain: "nowhere" })).rejects.toMatchObject({
    code: "UNAVAILABLE",
    message: expect.stringContaining("domain"),
  });
});
