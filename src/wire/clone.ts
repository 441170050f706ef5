// Values between threads follow the rules of the other transports, and are sent by structured clone.
import { asBuffer, isBuffer, visibleBytes } from "./bytes.js";
import { classOf, decoderFor, type TypeTable } from "./custom-types.js";
import { MAX_DEPTH, MAX_REPLY_DEPTH } from "./format.js";
import { badBody, tooDeep } from "./refusals.js";
import { isReply, type Refuse, type Reply } from "./reply.js";
import { UnsendableValue, unsentPayload, unsentResult } from "./unsendable.js";
import { type Leaf, type Members, toPairs, visitReply, Walker } from "./walker.js";

/** A value that is ready for `postMessage`. Both properties must be posted in one message. */
export interface Packed {
  readonly value: unknown;
  /** Marks parts of `value` by identity, which a clone keeps, so that no data can imitate a tag. */
  readonly tags?: ReadonlyMap<unknown, string>;
}

/**
 * The tag of a part whose prototype a clone would change: a `Buffer`, or an object with no
 * prototype. They share the tag because version 0.2.0 takes any other for a custom type's name.
 */
const OWN_PROTOTYPE = "Buffer";

/** Copies a value, because a clone would refuse a proxy and keep an array's other properties. */
class Packer extends Walker {
  #tags: Map<unknown, string> | undefined;

  finish(value: unknown): Packed {
    return this.#tags ? { value, tags: this.#tags } : { value };
  }

  #tagged(part: unknown, tag: string): unknown {
    this.#tags ??= new Map();
    this.#tags.set(part, tag);
    return part;
  }

  protected leaf(value: Leaf, tag: string): unknown {
    if (tag !== "Uint8Array") return value;
    const bytes = visibleBytes(value as Uint8Array);
    return isBuffer(value) ? this.#tagged(bytes, OWN_PROTOTYPE) : bytes;
  }

  protected collection(tag: string, members: unknown[]): unknown {
    return tag === "Map" ? new Map(toPairs(members)) : new Set(members);
  }

  protected withoutPrototype(members: Members): unknown {
    return this.#tagged(members, OWN_PROTOTYPE);
  }

  protected custom(tag: string, encoded: unknown): unknown {
    return this.#tagged([this.visit(encoded)], tag);
  }
}

/** Checks a received value. A `Packer` shares nothing, and shared references can double at each level. */
class Checker extends Packer {
  readonly #seen = new Set<unknown>();

  protected override enter(container: unknown): void {
    super.enter(container);
    if (this.#seen.has(container)) throw new UnsendableValue("a shared reference");
    this.#seen.add(container);
  }

  protected override leaf(): void {}
  protected override collection(): void {}
}

/** Restores the tagged parts of a value that has passed a `Checker`. */
function restore(name: string, { value, tags }: Required<Packed>, types?: TypeTable): unknown {
  const customTags = [...new Set(tags.values())].filter((tag) => tag !== OWN_PROTOTYPE);
  const decoders = new Map(customTags.map((tag) => [tag, decoderFor(name, String(tag), types)]));
  const visit = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    const tag = tags.get(part);
    const decode = decoders.get(tag as string);
    if (Array.isArray(part)) return decode ? decode(visit(part[0])) : part.map(visit);
    const className = classOf(part);
    if (className === "Date") return part;
    if (className === "Uint8Array") return (tag && asBuffer(part as Uint8Array)) || part;
    if (className === "Set") return new Set(Array.from(part as Set<unknown>, visit));
    if (className === "Map") return new Map(visit([...(part as Map<unknown, unknown>)]) as []);
    const members: Members = { ...part };
    for (const key of Object.keys(members)) members[key] = visit(members[key]);
    return tag ? Object.setPrototypeOf(members, null) : members;
  };
  return visit(value);
}

/** Like `encodeItem`, for a thread. */
export function packItem(item: unknown, types?: TypeTable): Packed {
  const packer = new Packer(types);
  return packer.finish(packer.visit(item));
}

/** Like `encodePayload`, for a thread. */
export function packPayload(name: string, payload: unknown, types?: TypeTable): Packed {
  try {
    return packItem(payload, types);
  } catch (error) {
    throw unsentPayload(name, error);
  }
}

/** Like `encodeReply`, for a thread. */
export function packReply(
  gateway: { readonly refuse: Refuse },
  name: string,
  reply: Reply,
  types?: TypeTable,
): Packed {
  try {
    const packer = new Packer(types);
    return packer.finish(visitReply(packer, reply));
  } catch (error) {
    return { value: unsentResult(gateway, name, error) };
  }
}

/** Like `decodePayload`, for a thread. The other end of a port may be another site's frame. */
export function unpack(
  name: string,
  packed: Packed,
  types?: TypeTable,
  maxDepth = MAX_DEPTH,
): unknown {
  const { value, tags } = packed ?? {};
  try {
    new Checker(undefined, maxDepth).visit(value);
  } catch (error) {
    if (!(error instanceof UnsendableValue)) throw error;
    throw error.details.tooDeep ? tooDeep(name) : badBody(name, `holds ${error.what}`);
  }
  return tags instanceof Map ? restore(name, { value, tags }, types) : value;
}

/** Like `decodeReply`, for a thread. */
export function unpackReply(name: string, packed: Packed, types?: TypeTable): Reply | undefined {
  return isReply(packed?.value)
    ? (unpack(name, packed, types, MAX_REPLY_DEPTH) as Reply)
    : undefined;
}
