import { fillGaps, toBase64 } from "./bytes.js";
import type { TypeTable } from "./custom-types.js";
import { type Form, type Visit, Walk } from "./walk.js";

/** Writes for a caller that reads only JSON. `JSON.stringify` sees to dates, `undefined` and -0. */
export function writePlain(visit: Visit, types: TypeTable | undefined): string {
  // Base64 goes in afterwards: to search it for characters to escape costs more than to make it.
  const base64: string[] = [];
  let gap = "";
  const form: Form = {
    isPlain: true,
    custom: (_, encoded) => encoded,
    builtIn(value, tag) {
      if (tag === "BigInt" || (tag === "Number" && value !== 0)) return `${value}`;
      if (tag !== "Uint8Array") return value;
      base64.push(toBase64(value as Uint8Array));
      // Random, so that no text in the value is taken for it.
      gap ||= `<${Math.random()}${Math.random()}>`;
      return gap;
    },
  };
  const text = JSON.stringify(visit(new Walk(form, types))) ?? "null";
  return fillGaps(text, gap, base64);
}
