import type { Trial } from "./program.js";

/** Right code that a compiler forces the bus to refuse. docs/compile-errors.md has the remedies. */
interface Forced {
  /** The compilers that force it. */
  readonly versions: RegExp;
  readonly covers: (trial: Trial) => boolean;
}

const BEFORE_5_9 = /^5\.[4-8]\./;

/** Where the name is an argument of the same call as the payload, and so is inferred with it. */
const BESIDE_THE_NAME = /send|collect|enqueue|emit|publish|forward|PayloadFor/i;

const inPayload =
  (...shapes: string[]) =>
  ({ shape, position }: Trial): boolean =>
    shapes.includes(shape) && BESIDE_THE_NAME.test(position);

export const FORCED: Record<string, Forced> = {
  "a call cannot see which member of a union its sibling fields choose": {
    versions: /./,
    covers: inPayload("call in a field that union members type differently"),
  },
  "a generic call other than .map widens its literals": {
    versions: BEFORE_5_9,
    covers: inPayload(".flatMap", "Array.from", "new Set of literals", "new Map", "generic call"),
  },
  "a generic call widens its literals where the map is inferred too": {
    versions: BEFORE_5_9,
    covers: ({ shape, position }) =>
      position === "forward"
        ? /^\.map|^recursive tree/.test(shape)
        : position.startsWith("gateway") && /^(string|number) literal/.test(shape),
  },
  "a generic wrapper does not learn the result's type": {
    versions: BEFORE_5_9,
    covers: ({ position }) => position === "handle, wrapped",
  },
};
