import { describe, expect, it } from "vitest";
import { runTypeScript } from "../processes.js";

const linesOf = async (example) =>
  (await runTypeScript(`examples/feeding/${example}.ts`)).trimEnd().split("\n");

describe.concurrent("feeding a bus", () => {
  it("emits the webhooks that it knows, and only valid ones", async () => {
    expect(await linesOf("webhooks")).toEqual([
      "pushed to main",
      "204",
      "stripe.customer_subscription_created sub_1",
      "204",
      "400",
      "202",
    ]);
  });

  it("relays every event to another bus", async () => {
    expect(await linesOf("relay")).toEqual([
      "shop.opened undefined",
      "order.cancelled { id: 1, reason: 'late' }",
    ]);
  });
});
