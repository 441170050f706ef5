import { describe, expect, it } from "vitest";
import { runTypeScript } from "../../processes.js";
import { clientOf, HANDLERS, listen } from "./servers.js";

describe.each(HANDLERS)("a process with %s exits by itself", (handler) => {
  it.each([
    ["the loop leaves an idle producer", "producer closed"],
    ["the socket is cut in mid-stream", "UNAVAILABLE, producer closed"],
    ["the server shuts down on an idle producer", "UNAVAILABLE, producer closed"],
    ["the server closes on a reader that never reads", "producer closed"],
  ])("after %s", async (fault, seen) => {
    const child = "test/transports/http/child.ts";
    expect(await runTypeScript(child, [handler, fault], { timeout: 60_000 })).toBe(`${seen}\n`);
  });
});

describe.each(HANDLERS)("with %s, a process's first AsyncLocalStorage store", (handler) => {
  it.each(["context", "middleware", "producer"])(
    "entered in %s reaches no later call",
    async (place) => {
      const seen = await runTypeScript("test/transports/http/first-store.ts", [handler, place]);
      expect(seen).toBe("ada nobody nobody nobody\n");
    },
  );
});

describe.each(HANDLERS)("with %s, the process survives a failing file stream", (handler) => {
  it.each([
    ["that the caller does not accept", "BAD_REQUEST"],
    ["over maxStreams", "UNAVAILABLE"],
    ["after shutdown", "UNAVAILABLE"],
    ["that is returned after the caller has left", "ABORTED"],
  ])("%s", async (fault, code) => {
    const seen = await runTypeScript("test/transports/http/discarded-file.ts", [handler, fault]);
    expect(seen).toBe(`${code}, closed, alive\n`);
  });
});

it.each([
  "a request to createNodeHandler",
  "a request to createHttpHandler",
  "a request with a content-length to createHttpHandler",
  "a reply",
  "an event",
])("%s that arrives a byte at a time fits a heap of 64 MB", async (kind) => {
  const env = { NODE_OPTIONS: "--max-old-space-size=64" };
  const seen = await runTypeScript("test/transports/http/one-byte-chunks.ts", [kind], {
    env,
    timeout: 110_000,
  });
  expect(seen).toBe("whole\n");
});

it.each(["request", "request after express.text()", "reply", "stream"])(
  "10 MiB of nested arrays in a %s is TOO_LARGE under a heap of 96 MB",
  async (kind) => {
    const env = { NODE_OPTIONS: "--max-old-space-size=96" };
    const seen = await runTypeScript("test/transports/http/deep-nesting.ts", [kind], {
      env,
      timeout: 110_000,
    });
    expect(seen).toBe("TOO_LARGE\n");
  },
);

it("a reader gives up on a server that has gone silent", async () => {
  const url = await listen((_, response) =>
    response.writeHead(200, { "content-type": "text/event-stream" }).write(":\n\n"),
  );
  const stream = await clientOf({ url }).send("feed.watch");
  await expect(stream.next()).rejects.toMatchObject({
    code: "UNAVAILABLE",
    message: expect.stringContaining("silent"),
  });
});
