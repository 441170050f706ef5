import { BusError, createBus, isDeclaredError } from "busmap";
import { expect, it } from "vitest";

it.each([
  [new BusError("RUDE", "chat.answer", "declared"), true],
  [new BusError("RUDE", "chat.other", "another command's"), false],
  [new BusError("TIMEOUT", "chat.answer", "built in"), false],
  [{ code: "RUDE", command: "chat.answer", message: "a look-alike" }, false],
  [undefined, false],
])("of %s says %s", (value, verdict) => {
  expect(isDeclaredError(createBus(), "chat.answer", value)).toBe(verdict);
});
