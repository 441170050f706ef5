import { once } from "node:events";
import { createServer } from "node:http";
import { createClient, createGateway, unchecked } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import { expect, it, onTestFinished } from "vitest";
import { createFeed, follow } from "../../examples/resume/feed.js";
import { tick } from "../support.js";

it("a reader gets every note once and in order, though its connection is cut again and again", async () => {
  const feed = createFeed();
  const cursors = [];
  feed.use("note.watch", (call, next) => next(void cursors.push(call.payload.after)));
  const server = createServer(
    createNodeHandler(createGateway(feed, { expose: { "note.watch": unchecked } })),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const client = createClient(httpTransport({ url: `http://127.0.0.1:${server.address().port}` }));

  const texts = Array.from({ length: 200 }, (_, index) => `note ${index}`);
  const unsent = [...texts];
  const add = (count) =>
    Promise.all(unsent.splice(0, count).map((text) => feed.send("note.add", text)));
  const read = [];
  await add(10);
  for await (const { id, text } of follow(client, new AbortController().signal, 1)) {
    if (read.push(text) === texts.length) break;
    if (id % 10) continue;
    // Some notes are on their way when the line is cut, and some are added while it is down.
    await add(5).then(tick);
    server.closeAllConnections();
    await add(5);
  }
  expect(read).toEqual(texts);
  expect(new Set(cursors).size).toBeGreaterThan(10);
});
