// Mines map to rule sets. An unknown rule set gets the default; an unknown mine is a bad request.
import { BusError, createBus } from "busmap";
import { createGateway } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { z } from "zod";
import { post } from "../post.js";

interface Commands {
  "signal.light": { payload: { mine: string; trucks: number }; result: string | undefined };
  rules: Record<"strict" | "relaxed", { payload: number; result: string }>;
}

const ruleSetByMine = new Map([
  ["north", "strict"],
  ["south", "strict"],
  ["east", "relaxed"],
  ["west", "experimental"],
]);

const bus = createBus<Commands>();
bus.module("rules", {
  strict: (trucks) => (trucks > 0 ? "red" : "green"),
  relaxed: (trucks) => (trucks > 3 ? "red" : "green"),
});
bus.fallback("rules", () => "amber");
bus.handle("signal.light", ({ mine, trucks }, call) => {
  const ruleSet = ruleSetByMine.get(mine);
  if (!ruleSet) throw new BusError("BAD_REQUEST", call.name, "No such mine.");
  return bus.find("rules", ruleSet)?.(trucks);
});

const handler = createHttpHandler(
  createGateway(bus, {
    expose: { "signal.light": z.object({ mine: z.string(), trucks: z.number() }) },
  }),
);
for (const mine of [...ruleSetByMine.keys(), "moon"]) {
  console.log(mine, await post(handler, "signal.light", { mine, trucks: 2 }));
}
