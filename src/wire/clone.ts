// Values between threads: the rules of the other transports, carried by structured clone.
import { asBuffer, isBuffer, visibleBytes } from "./bytes.js";
import { type CustomType, decoderFor, type TypeTable } from "./custom-types.js";
import { MAX_DEPTH, MAX_REPLY_DEPTH } from "./format.js";
import { Obstacle, unsentPayload, unsentResult } from "./obstacle.js";
import { badBody, tooDeep } from "./refusals.js";
import { isReply, type Refuse, type Reply, walkReply } from "./reply.js";
import { type Form, type Visit, Walk } from "./walk.js";

/** A value that is ready for `postMessage`, which must carry it in one piece. */
export interface Packed {
  readonly value: unknown;
  /**
   * The parts of `value` that stand for something else, with their tags: a `Buffer`'s bytes, or a
   * list that holds what a type's `encode` gave. A clone keeps identity, so no data can pass for one.
   */
  readonly tags?: ReadonlyMap<unknown, string>;
}

function pack(visit: Visit, types: TypeTable | undefined): Packed {
  let tags: Map<unknown, string> | undefined;
  const tagged = (part: unknown, tag: string): unknown => {
    tags ??= new Map();
    tags.set(part, tag);
    return part;
  };
  const form: Form = {
    // A clone would refuse a proxy, and would carry an array's other properties unchecked.
    copies: true,
    custom: (tag, encoded) => tagged([encoded], tag),
    builtIn(value, tag) {
      if (tag !== "Uint8Array") return value;
      const bytes = visibleBytes(value as Uint8Array);
      return isBuffer(value) ? tagged(bytes, "Buffer") : bytes;
    },
  };
  const value = visit(new Walk(form, types));
  return tags ? { value, tags } : { value };
}

/** As `encodePayload`, for a thread. */
export function packPayload(name: string, payload: unknown, types?: TypeTable): Packed {
  try {
    return packItem(payload, types);
  } catch (error) {
    throw unsentPayload(name, error);
  }
}

/** As `encodeReply`, for a thread. */
export function packReply(
  gateway: { readonly refuse: Refuse },
  name: string,
  reply: Reply,
  types?: TypeTable,
): Packed {
  try {
    return pack((walk) => walkReply(walk, reply), types);
  } catch (error) {
    return { value: unsentResult(gateway, name, error) };
  }
}

/** As `encodeItem`, for a thread. */
export function packItem(item: unknown, types?: TypeTable): Packed {
  return pack((walk) => walk.visit(item), types);
}

/** Walks the value as if its tagged lists were custom types, whose stand-ins are the real values. */
function revive(
  name: string,
  { value, tags }: Required<Packed>,
  maxDepth: number,
  types: TypeTable | undefined,
): unknown {
  const holders = new Map<string, CustomType>();
  for (const tag of new Set(tags.values())) {
    if (tag === "Buffer") continue;
    holders.set(tag, {
      is: (part) => tags.get(part) === tag,
      encode: (holder: unknown[]) => holder[0],
      decode: decoderFor(name, String(tag), types),
    });
  }
  const form: Form = {
    custom: (tag, encoded) => holders.get(tag)?.decode(encoded),
    builtIn: (part, tag) =>
      tag === "Uint8Array" && tags.get(part) === "Buffer" ? asBuffer(part as Uint8Array) : part,
  };
  return new Walk(form, holders, maxDepth).visit(value);
}

/** As `decodePayload`, for a thread. The other end of a port may be another site's frame. */
export function unpack(
  name: string,
  packed: Packed,
  types?: TypeTable,
  maxDepth = MAX_DEPTH,
): unknown {
  const { value, tags } = packed ?? {};
  try {
    // `pack` shares nothing, and references that double at every level would take for ever to read.
    new Walk({ custom: (_, encoded) => encoded, seen: new Set() }, undefined, maxDepth).visit(
      value,
    );
    return tags instanceof Map ? revive(name, { value, tags }, maxDepth, types) : value;
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    throw error.details.tooDeep ? tooDeep(name) : badBody(name, `holds ${error.what}`);
  }
}

/** As `decodeReply`, for a thread. */
export function unpackReply(name: string, packed: Packed, types?: TypeTable): Reply | undefined {
  return isReply(packed?.value)
    ? (unpack(name, packed, types, MAX_REPLY_DEPTH) as Reply)
    : undefined;
}
