import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { expect, it } from "vitest";
import { createEventParser } from "../../../src/transports/http/sse-parser.js";
import { SEED } from "../../support.js";

const PIECES = ["data", "data:", "data: ", "event", "event:", "id: 1", ":", " ", "x", "学", "😀"];
const BREAKS = ["\n", "\n\n", "\r", "\r\n", "\r\n\r\n", "\ndata:"];

function eventsByLibrary(text) {
  const events = [];
  createParser({ onEvent: ({ event = "message", data }) => events.push([event, data]) }).feed(text);
  return events;
}

it("reads what eventsource-parser reads, however the bytes are split", () => {
  const texts = fc
    .array(fc.constantFrom(...PIECES, ...BREAKS), { size: "medium" })
    .map((pieces) => `${pieces.join("")}\ndata: last\n\n`);
  const sizes = fc.array(fc.nat(12), { size: "medium" });
  const property = fc.property(texts, sizes, fc.boolean(), (text, chunkSizes, hasMark) => {
    const events = [];
    const parser = createEventParser((...event) => events.push(event));
    let bytes = Buffer.from(hasMark ? `\ufeff${text}` : text);
    for (const size of [...chunkSizes, bytes.length]) {
      parser.feed(bytes.subarray(0, size));
      bytes = bytes.subarray(size);
    }
    expect([events, parser.buffered()]).toEqual([eventsByLibrary(text), 0]);
  });
  fc.assert(property, { seed: SEED, numRuns: 400 });
});

it("holds nothing for comments between events", () => {
  const parser = createEventParser(() => {});
  parser.feed(Buffer.from(": alive\n".repeat(100)));
  expect(parser.buffered()).toBe(0);
});

it("refuses bytes that are not UTF-8", () => {
  const parser = createEventParser(() => {});
  expect(() => parser.feed(Buffer.from('data: "Zoë"\n\n', "latin1"))).toThrow(TypeError);
});
