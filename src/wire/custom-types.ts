import { check, errorAbout } from "../errors/raise.js";
import { BUILT_IN_TAGS } from "./format.js";
import { tagOf } from "./tag-of.js";

/** How the values of one class of your own cross a transport. All three are synchronous. */
export interface CustomType {
  /** Whether a value is of this type. It is asked of objects, functions, symbols and bigints. */
  readonly is: (value: unknown) => boolean;
  /** Gives anything that can cross. A plain JSON caller sees just this. */
  encode(value: unknown): unknown;
  /** Rebuilds a value from untrusted input. A throw is `BAD_REQUEST`. */
  readonly decode: (encoded: unknown) => unknown;
}

/**
 * The `types` option: your own types, by the names under which they cross.
 *
 * @example
 * ```ts
 * const types = {
 *   URL: {
 *     is: (value: unknown) => value instanceof URL,
 *     encode: (url: URL) => url.href,
 *     decode: (text: unknown) => new URL(String(text)),
 *   },
 * };
 * ```
 */
export interface CustomTypes {
  readonly [name: string]: CustomType;
}

/** The `types` option once it is checked. */
export type TypeTable = ReadonlyMap<string, CustomType>;

const ECHOED_LENGTH = 100;

const isSynchronous = (member: unknown): boolean => tagOf(member) === "Function";

/** Checks the `types` option of `owner`. It gives `undefined` where there are none. */
export function readTypes(owner: string, types: CustomTypes | undefined): TypeTable | undefined {
  if (types === undefined) return undefined;
  const isTable = typeof types === "object" && types && !(Symbol.iterator in types);
  check(isTable, owner, "needs types to be an object of names and their is, encode and decode");
  const table = new Map(Object.entries(types));
  for (const [tag, type] of table) {
    const quoted = JSON.stringify(tag);
    check(!BUILT_IN_TAGS.includes(tag), owner, `cannot name a type ${quoted}, which is built in`);
    check(
      [type?.is, type?.encode, type?.decode].every(isSynchronous),
      owner,
      `needs the type ${quoted} to have is, encode and decode as synchronous functions`,
    );
  }
  return table.size ? table : undefined;
}

/** What rebuilds the values of one type. Either step throws `BAD_REQUEST`, naming the type. */
export function decoderFor(
  name: string,
  tag: string,
  types: TypeTable | undefined,
): (encoded: unknown) => unknown {
  const type = types?.get(tag);
  const holds = `holds a value of the type ${JSON.stringify(tag.slice(0, ECHOED_LENGTH))}`;
  if (!type)
    throw errorAbout("BAD_REQUEST", name, `${holds}, which its reader lacks. Add it to types`);
  return (encoded) => {
    try {
      return type.decode(encoded);
    } catch (cause) {
      throw errorAbout("BAD_REQUEST", name, `${holds} that its decode refused`, { cause });
    }
  };
}
