// The rich format: devalue's table, with what busmap adds to it.
import { defaultStringifyOperations, stringify, unflatten } from "devalue";
import { isBusError } from "../errors/bus-error.js";
import { asBuffer, isBuffer } from "./bytes.js";
import { decoderFor, type TypeTable } from "./custom-types.js";
import { notRich } from "./refusals.js";
import type { Form } from "./walk.js";

type Converters = NonNullable<Parameters<typeof unflatten>[1]>;

class Tagged {
  constructor(
    readonly tag: string,
    /** In a list, because devalue takes a reducer's `0`, `""` or `null` for "not my type". */
    readonly holder: [encoded: unknown],
  ) {}
}

export const TABLE_FORM: Form = { custom: (tag, encoded) => new Tagged(tag, [encoded]) };

// It cannot match inside a string, whose quotes are escaped.
const BYTES_ROW = /\["ArrayBuffer","[^"]*"/g;

function reducersFor(types: TypeTable): Converters {
  return Object.fromEntries(
    Array.from(types.keys(), (tag) => [
      // devalue writes the name between quotes as it is.
      JSON.stringify(tag).slice(1, -1),
      (value: unknown) => value instanceof Tagged && value.tag === tag && value.holder,
    ]),
  );
}

/** Writes a value that is in `TABLE_FORM`. */
export function writeTable(value: unknown, types: TypeTable | undefined): string {
  const wereBuffers: boolean[] = [];
  const operations: Partial<typeof defaultStringifyOperations> = {
    viewInfo(view) {
      wereBuffers.push(isBuffer(view));
      // A buffer of its own for each view, so that each has a row to be marked in.
      return defaultStringifyOperations.viewInfo(new Uint8Array(view));
    },
    // devalue would refuse symbol keys, which JSON leaves out.
    shapeOf: (object) => ({
      kind: Object.getPrototypeOf(object) ? "plain" : "null-proto",
      keys: Object.keys(object),
    }),
  };
  const text = stringify(value, types && reducersFor(types), { operations });
  if (!wereBuffers.includes(true)) return text;
  // The mark is where a reader that knows no Buffer does not look, and where devalue cannot write.
  let index = 0;
  return text.replace(BYTES_ROW, (row) => (wereBuffers[index++] ? `${row},"Buffer"` : row));
}

/** Gives the row of each marked `Uint8Array` a tag of its own, which is all that a reviver sees. */
function retagBuffers(table: readonly unknown[]): void {
  for (const row of table) {
    if (!Array.isArray(row) || row[0] !== "Uint8Array" || typeof row[1] !== "number") continue;
    if ((table[row[1]] as unknown[] | undefined)?.[2] === "Buffer") row[0] = "Buffer";
  }
}

/** Builds the value of a table that has passed `checkTable`. */
export function readTable(
  name: string,
  table: unknown,
  customTags: Iterable<string>,
  types: TypeTable | undefined,
): unknown {
  const revivers: Converters = Object.create(null);
  revivers.Buffer = (memory: ArrayBuffer) => asBuffer(new Uint8Array(memory));
  for (const tag of customTags) {
    const decode = decoderFor(name, tag, types);
    revivers[tag] = ([encoded]: [unknown]) => decode(encoded);
  }
  if (Array.isArray(table)) retagBuffers(table);
  try {
    return unflatten(table as unknown[], revivers);
  } catch (error) {
    throw isBusError(error) ? error : notRich(name);
  }
}
