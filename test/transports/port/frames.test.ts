import fc from "fast-check";
import { expect, it } from "vitest";
import { PLAIN, RICH } from "../../../src/wire/format.js";
import { isFrameKind, packFrame, unpackFrame } from "../../../src/wire/frames.js";
import { isOver, readFrame, writeFrame } from "../../../src/wire/frames-text.js";
import { SEED } from "../../support.js";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: 500 });

const anyText = fc.string({ unit: "binary" });
const frames = fc.record({
  kind: fc.constantFrom("call", "reply", "item", "credit", "hello"),
  id: fc.nat(),
  detail: fc.option(fc.oneof(anyText, fc.nat()), { nil: undefined }),
  body: fc.option(fc.record({ type: fc.constantFrom(PLAIN, RICH), text: fc.json() }), {
    nil: undefined,
  }),
});

const isSound = (frame) =>
  !frame || (isFrameKind(frame.kind) && Number.isSafeInteger(frame.id) && frame.id >= 0);

it.each([
  [{ kind: "hello", id: 0 }, '["busmap/1","hello",0]'],
  [{ kind: "credit", id: 3, detail: 64 }, '["busmap/1","credit",3,64]'],
  [
    { kind: "call", id: 1, detail: "a.b", body: { type: PLAIN, text: "" } },
    '["busmap/1","call",1,"a.b"]',
  ],
  [
    { kind: "call", id: 2, detail: "a.b", body: { type: PLAIN, text: '{"n":1}' } },
    '["busmap/1","call",2,"a.b","json",{"n":1}]',
  ],
  [
    { kind: "item", id: 3, body: { type: RICH, text: "-1" } },
    '["busmap/1","item",3,null,"rich",-1]',
  ],
])("frame %# keeps its bytes", (frame, text) => {
  expect(writeFrame(frame)).toBe(text);
});

it("a frame is JSON, and reads back as it was written", () => {
  holds(frames, (frame) => {
    const text = writeFrame(frame);
    expect(JSON.parse(text).slice(0, 3)).toEqual(["busmap/1", frame.kind, frame.id]);
    expect(readFrame(text)).toEqual({ ...frame, text });
  });
});

it("a frame that is damaged anywhere is read soundly or not at all", () => {
  const junk = fc.oneof(anyText, fc.constantFrom('"', "\\", "]", ",", "-", "1e999", "\n", "007"));
  holds(frames, fc.nat(60), fc.nat(5), junk, (frame, at, cut, put) => {
    const text = writeFrame(frame);
    return isSound(readFrame(text.slice(0, at) + put + text.slice(at + cut)));
  });
});

it("a long run of one character does not overwhelm the reader", () => {
  for (const head of [
    "",
    "[",
    '["busmap/1","call",1',
    '["busmap/1","call",1,"',
    '["busmap/1","call",1,"a"]',
  ])
    for (const filler of [" ", "1", "\\", "["])
      expect(readFrame(`${head}${filler.repeat(500_000)}!`)?.body).toBeUndefined();
});

it("any message from a thread is read soundly or not at all", () => {
  const tagged = fc
    .tuple(fc.constantFrom("call", "item", 1), fc.array(fc.oneof(fc.double(), fc.anything())))
    .map(([kind, rest]) => ["busmap/1", kind, ...rest]);
  holds(fc.oneof(fc.anything(), tagged), (message) => isSound(unpackFrame(message)));
});

it("an undefined value is still a body between threads", () => {
  const frame = { kind: "item", id: 1, detail: 8, body: { value: undefined } };
  expect(unpackFrame(structuredClone(packFrame(frame))).body).toEqual({});
});

it("a message's size is counted in UTF-8", () => {
  holds(
    anyText,
    fc.nat(40),
    (text, limit) => isOver(text, limit) === Buffer.byteLength(text) > limit,
  );
});
