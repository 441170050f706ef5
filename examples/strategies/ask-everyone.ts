// One question for every implementation that applies.
import { setTimeout as sleep } from "node:timers/promises";
import { createBus } from "busmap";

interface Commands {
  "shape.find": { payload: { colour: string }; result: string[] };
  "password.check": { payload: string; result: string };
  "order.surcharge": { payload: { kilos: number; abroad: boolean }; result: number };
}

const bus = createBus<Commands>();

// The repositories run concurrently: the square answers first, and the order still holds.
async function search(shape: string, colour: string, ms: number): Promise<string[]> {
  await sleep(ms);
  console.log(`${shape}s answered`);
  return [`${colour} ${shape}`];
}
bus.handle("shape.find", ({ colour }) => search("circle", colour, 50), { shared: true });
bus.handle("shape.find", ({ colour }) => search("square", colour, 0), { shared: true });
console.log((await bus.collect("shape.find", { colour: "red" })).flat());

// Rules built at run time, as if from a settings file.
for (const [complaint, source] of Object.entries({
  "too short": ".{8}",
  "no digit": "\\d",
  "no letter": "[a-z]",
})) {
  bus.handle("password.check", () => complaint, { when: (text) => !new RegExp(source).test(text) });
}
console.log(await bus.collect("password.check", "abc"));

// Each link of the chain takes part only when it applies.
bus.handle("order.surcharge", () => 5, { when: (order) => order.kilos > 20 });
bus.handle("order.surcharge", () => 12, { when: (order) => order.abroad, priority: 1 });
console.log(await bus.collect("order.surcharge", { kilos: 30, abroad: true }));
console.log(await bus.collect("order.surcharge", { kilos: 1, abroad: false }));
