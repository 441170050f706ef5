import { expect, it } from "vitest";
import { runTypeScript } from "../processes.js";

const WAYS = ["request", "reply", "event", "callFrame", "replyFrame", "itemFrame"];

it.each(["arrays", "objects", "table", "doubling", "bytes"])(
  "refuses a costly body under a heap of 96 MB, however it arrives: %s",
  async (body) => {
    const env = { NODE_OPTIONS: "--max-old-space-size=96" };
    const printed = await runTypeScript("test/wire/heap.program.ts", [body], { env });
    expect(JSON.parse(printed)).toEqual(Object.fromEntries(WAYS.map((way) => [way, "TOO_LARGE"])));
  },
);
