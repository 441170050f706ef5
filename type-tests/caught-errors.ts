import { createBus, isDeclaredError } from "busmap";
import { expectTypeOf } from "expect-type";

const bus = createBus<{
  "chat.answer": { result: AsyncIterable<string>; errors: { RUDE: { word: string }; BUSY: void } };
  "chat.relay": { result: string };
}>();
declare const caught: unknown;

if (isDeclaredError(bus, "chat.answer", caught)) {
  expectTypeOf(caught.code).toEqualTypeOf<"RUDE" | "BUSY">();
  if (caught.code === "RUDE") expectTypeOf(caught.data).toEqualTypeOf<{ word: string }>();
}
bus.handle("chat.relay", (_, call) =>
  isDeclaredError(call, "chat.answer", caught) ? caught.code : "",
);
// @ts-expect-error unknown command
isDeclaredError(bus, "chat.answr", caught);
