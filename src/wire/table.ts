// The rich format: devalue's table, with what busmap adds to it.
import { defaultStringifyOperations, stringify, unflatten } from "devalue";
import { isBusError } from "../errors/bus-error.js";
import { asBuffer, fillGaps, isBuffer, toBase64 } from "./bytes.js";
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

// It cannot occur inside a string, whose quotes are escaped.
const EMPTY_BYTES_ROW = '["ArrayBuffer",""]';

/** A reader that knows no `Buffer` ignores the third member. */
function bytesRow(bytes: Uint8Array): string {
  return `["ArrayBuffer","${toBase64(bytes)}"${isBuffer(bytes) ? ',"Buffer"' : ""}]`;
}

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
  const bytesRows: string[] = [];
  const operations: Partial<typeof defaultStringifyOperations> = {
    // devalue would send the whole buffer behind a view, and cannot mark a Buffer. So it writes an
    // empty row for each view, in order, which is filled in below.
    viewInfo(view) {
      bytesRows.push(bytesRow(view));
      return defaultStringifyOperations.viewInfo(new Uint8Array());
    },
    // devalue would refuse symbol keys, which JSON leaves out.
    shapeOf: (object) => ({
      kind: Object.getPrototypeOf(object) ? "plain" : "null-proto",
      keys: Object.keys(object),
    }),
  };
  return fillGaps(
    stringify(value, types && reducersFor(types), { operations }),
    EMPTY_BYTES_ROW,
    bytesRows,
  );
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
