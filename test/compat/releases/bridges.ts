import { expect, it } from "vitest";
import { arrivedBuffer, eventually, natsForTest, RICH_VALUE } from "./peers.js";

/** A bridged bus. `heard` gets each `news.told`, its own included, and `errors` what it dropped. */
export async function bridgedBus(busmap, open, options) {
  const bus = busmap.createBus();
  const heard = [];
  const errors = [];
  bus.on("news.told", (payload) => heard.push(payload));
  const settings = { events: ["news.told"], onError: (error) => errors.push(error), ...options };
  await busmap.bridgeEvents(bus, await open(busmap), settings);
  return { heard, errors, tell: (payload) => bus.emit("news.told", payload) };
}

export function testBridges(pair) {
  it("carries events once and in order, with no echo", async () => {
    const { open } = await natsForTest();
    const [sender, receiver] = await Promise.all(pair().map((each) => bridgedBus(each, open)));
    const events = [{ plain: 1 }, RICH_VALUE, undefined];
    for (const event of events) sender.tell(event);
    await eventually(() => expect(receiver.heard).toStrictEqual(events));

    // An echo would arrive before this answer does.
    receiver.tell("answer");
    await eventually(() => expect(sender.heard).toStrictEqual([...events, "answer"]));
    expect(receiver.heard).toStrictEqual([...events, "answer"]);
  });

  it("carries the bytes of a Buffer", async () => {
    const { open } = await natsForTest();
    const [sender, receiver] = await Promise.all(pair().map((each) => bridgedBus(each, open)));
    sender.tell(Buffer.from("hi"));
    await eventually(() => expect(receiver.heard).toStrictEqual([arrivedBuffer(pair())]));
  });
}
