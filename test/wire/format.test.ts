import { expect, it } from "vitest";
import { accepts, acceptsRich, PLAIN, RICH } from "../../src/wire/format.js";

it.each([
  [RICH, true],
  [`${RICH}, ${PLAIN}`, true],
  [` ${RICH.toUpperCase()} ; q=0.001`, true],
  [`${PLAIN};q=0.5,${RICH};q=0.9`, true],
  [`${RICH};q=0`, false],
  [`${RICH}; charset=utf-8; Q = 0.000, */*`, false],
  [`${RICH};q=0.5, ${PLAIN}`, false],
  ["*/*", false],
  [undefined, false],
])("Accept: %s asks for a rich reply: %s", (accept, rich) => {
  expect(acceptsRich(accept)).toBe(rich);
});

it.each([
  [undefined, true],
  ["", true],
  ["*/*", true],
  ["text/*", true],
  ["text/event-stream, */*;q=0", true],
  ["text/event-stream;q=0, */*", false],
  ["text/*;q=0, */*", false],
  [`${RICH}, ${PLAIN}`, false],
])("Accept: %s allows an event stream: %s", (accept, allowed) => {
  expect(accepts(accept, "text/event-stream")).toBe(allowed);
});
