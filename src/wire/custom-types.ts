import { check, errorAbout } from "../errors/raise.js";
import { visibleBytes } from "./bytes.js";
import { BUILT_IN_TAGS } from "./format.js";

/** How a transport serialises the values of one of your classes. All three are synchronous. */
export interface CustomType {
  /** Whether a value is of this type. It is called with objects, functions, symbols and bigints. */
  readonly is: (value: unknown) => boolean;
  /** Returns any value that can be sent. A client that reads plain JSON receives only this. */
  encode(value: unknown): unknown;
  /** Rebuilds a value from untrusted input. If it throws, the call fails with `BAD_REQUEST`. */
  readonly decode: (encoded: unknown) => unknown;
}

/**
 * The `types` option: your own types, by the names under which they are sent.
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

/**
 * The checked `types` option, which may be empty. An encoder is passed `undefined` in its place for
 * a reader of version 0.1.0, and then refuses binary types as well as custom types.
 */
export type TypeTable = ReadonlyMap<string, CustomType>;

type Decoder = (encoded: unknown) => unknown;

/** Binary types are sent as custom types with this prefix, which version 0.2.0 refuses by name. */
export const BINARY_PREFIX = "busmap.";
export const BINARY_CLASS = /^(ArrayBuffer|DataView|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/;

const MAX_QUOTED_LENGTH = 100;

/** Returns the name of a value's built-in class. Unlike `instanceof`, it works across realms. */
export function classOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Checks the `types` option of the function named `owner`. */
export function readTypes(owner: string, types: CustomTypes | undefined = {}): TypeTable {
  const isTable = typeof types === "object" && types && !(Symbol.iterator in types);
  check(isTable, owner, "needs types to be an object of names and their is, encode and decode");
  const table = new Map(Object.entries(types));
  for (const [tag, type] of table) {
    const quoted = JSON.stringify(tag);
    check(!BUILT_IN_TAGS.includes(tag), owner, `cannot name a type ${quoted}, which is built in`);
    check(
      [type?.is, type?.encode, type?.decode].every((member) => classOf(member) === "Function"),
      owner,
      `needs the type ${quoted} to have is, encode and decode as synchronous functions`,
    );
  }
  return table;
}

function binaryType(tag: string): { decode: Decoder } | undefined {
  const className = tag.slice(BINARY_PREFIX.length);
  const isBinary = tag.startsWith(BINARY_PREFIX) && BINARY_CLASS.test(className);
  const View = isBinary && Reflect.get(globalThis, className);
  if (!View) return undefined;
  return {
    decode(bytes) {
      if (classOf(bytes) !== "Uint8Array") throw new TypeError("Expected bytes");
      const { buffer } = visibleBytes(bytes as Uint8Array);
      return className === "ArrayBuffer" ? buffer : new View(buffer);
    },
  };
}

/** Returns the decoder of one type. Both this function and the decoder throw `BAD_REQUEST`. */
export function decoderFor(name: string, tag: string, types: TypeTable | undefined): Decoder {
  const type = types?.get(tag) ?? binaryType(tag);
  const holds = `holds a value of the type ${JSON.stringify(tag.slice(0, MAX_QUOTED_LENGTH))}`;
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
