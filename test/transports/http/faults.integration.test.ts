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
