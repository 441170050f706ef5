// The Fetch handler on workerd, the runtime of Cloudflare Workers.
import { createRequire } from "node:module";
import { beforeAll, describe, expect, inject, it } from "vitest";
import { drain } from "../support.js";
import { createProject, fixtures } from "./support.js";
import { startWorker } from "./workerd.js";

const WORKER = fixtures("workerd-streams.js")["workerd-streams.js"];
const PATIENTLY = { timeout: 60_000, interval: 250 };

const project = createProject();
const load = createRequire(`${project.folder}/`);

beforeAll(() => project.install(inject("tarball")));

async function connect(options) {
  const url = await startWorker(project, WORKER, options);
  const client = load("busmap").createBus();
  client.fallback("*", load("busmap/gateway").remote(load("busmap/http").httpTransport({ url })));
  return { client, url, counts: () => client.send("feed.counts") };
}

/** Reads one item and leaves. Returns the item, or the code of the refusal. */
async function readOne(client) {
  const { value, error } = await client.trySend("feed.repeat", "item");
  if (error) return error.code;
  for await (const item of value) return item;
}

it("a handler reads env", async () => {
  const { client } = await connect({ bindings: { REGION: "eu" } });
  expect(await client.send("feed.region")).toBe("eu");
});

describe("a stream", () => {
  it("carries items, its end and its failure, and then frees its place", async () => {
    const { client } = await connect();
    const items = ["学生", 1n, new Date(0), "x".repeat(100_000), ...Array(5000).keys()];
    for (let round = 0; round < 2; round++) {
      expect(await drain(await client.send("feed.list", items))).toEqual({ items });
      expect(await drain(await client.send("feed.list", [1, "fail"]))).toMatchObject({
        items: [1],
        error: { code: "BROKEN", data: { at: new Date(0) } },
      });
    }
  });

  it("is plain events for a plain caller, and is closed for one that accepts none", async () => {
    const { url, counts } = await connect();
    const post = (name, accept) =>
      fetch(`${url}/${name}`, {
        method: "POST",
        headers: { "content-type": "application/json", accept },
        body: "[1]",
      });
    const events = await (await post("feed.list", "*/*")).text();
    expect(events).toBe(":\n\ndata: 1\n\nevent: end\ndata: null\n\n");
    expect((await post("feed.repeat", "application/json")).status).toBe(400);
    expect(await counts()).toEqual({ pulled: 0, closed: 1, aborted: 1, errors: [] });
  });

  it("frees its place when its reader leaves, though the runtime never says so", async () => {
    const { client, counts } = await connect();
    for (let reader = 0; reader < 5; reader++)
      await expect.poll(() => readOne(client), PATIENTLY).toBe("item");
    await expect.poll(counts, PATIENTLY).toSatisfy(({ closed, aborted }) => closed - aborted === 5);
    expect((await counts()).errors).toEqual([]);
  });

  it("keeps its place while its reader is only slow, and those beside it leave", async () => {
    const { client, counts } = await connect();
    const slow = await client.send("feed.repeat", "x".repeat(100_000));
    await readOne(client);
    await expect.poll(counts, PATIENTLY).toMatchObject({ closed: 1 });
    // More than the sockets between the two ends can hold.
    for (let item = 0; item < 300; item++) expect((await slow.next()).done).toBe(false);
    expect((await counts()).closed).toBe(1);
    await slow.return();
  });

  it("is aborted and closed when its reader leaves, with enable_request_signal", async () => {
    const { client, counts } = await connect({ compatibilityFlags: ["enable_request_signal"] });
    for (let reader = 1; reader <= 5; reader++) {
      expect(await readOne(client)).toBe("item");
      await expect.poll(counts, PATIENTLY).toMatchObject({ closed: reader, aborted: reader });
    }
  });
});
