import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { servePort } from "busmap/port";
import { expect, it, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { createService } from "./service.mjs";
import { clientOn, listen } from "./support.js";

const SIZE = 900_000;
const BYTES_PER_TENTH = 3000;

async function trickle(from, to) {
  for await (const chunk of from) {
    for (let at = 0; at < chunk.length; at += BYTES_PER_TENTH) {
      to.write(chunk.subarray(at, at + BYTES_PER_TENTH));
      await sleep(100);
    }
  }
}

it("900 kB goes either way over a socket of 30 kB a second", async () => {
  const { port } = await listen((socket) => servePort(createService().gateway, socket));
  const proxy = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    const hangUp = () => [near, far].map((socket) => socket.destroy());
    Promise.race([trickle(near, far), trickle(far, near)]).then(hangUp, hangUp);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close());
  const open = () => clientOn(new WebSocket(`ws://127.0.0.1:${proxy.address().port}`));

  const [uploaded, downloaded, item] = await Promise.all([
    open().send("t.context", "x".repeat(SIZE)),
    open().send("t.text", SIZE),
    open()
      .send("t.items", { count: 1, size: SIZE })
      .then((stream) => stream.next()),
  ]);
  expect([uploaded, downloaded.length, item.value.length]).toEqual([{}, SIZE, SIZE]);
});
