// V8 hashes numbers, bigints and long strings without a random seed. A sender can therefore choose
// keys that share a bucket, which makes a Set or a Map take quadratic time to build. This file
// repeats V8's hash functions (src/utils/utils.h) to predict that work. If an engine hashes in
// another way, ordinary keys still pass.

/** V8 hashes a longer string by its length alone. */
export const MAX_HASHED_LENGTH = 16_383;

/** This many keys are cheap to add even if they all collide. */
export const FEW_KEYS = 128;

/** The key comparisons allowed in one value: about 50 ms, or 4,000 keys in one bucket. */
const MAX_COMPARISONS = 2 ** 23;

/** The comparisons that each key adds to the allowance. An ordinary key needs under two. */
const COMPARISONS_PER_KEY = 4;

function hash32(key: number): number {
  let hash = ~key + (key << 15);
  hash = Math.imul(hash ^ (hash >>> 12), 5);
  hash = Math.imul(hash ^ (hash >>> 4), 2057);
  return hash ^ (hash >>> 16);
}

function hash64(key: bigint): number {
  let hash = BigInt.asUintN(64, ~key + (key << 18n));
  hash = BigInt.asUintN(64, (hash ^ (hash >> 31n)) * 21n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 11n)) * 65n);
  return Number(BigInt.asUintN(30, hash ^ (hash >> 22n)));
}

let double: DataView | undefined;

function predictableHash(key: unknown): number | undefined {
  if (typeof key === "string") return key.length > MAX_HASHED_LENGTH ? key.length : undefined;
  if (typeof key === "bigint") return hash64(key < 0 ? -key : key);
  if (typeof key !== "number") return undefined;
  if (key === (key | 0)) return hash32(key);
  double ??= new DataView(new ArrayBuffer(8));
  double.setFloat64(0, key);
  return hash64(double.getBigUint64(0));
}

/** Counts the key comparisons that all the sets and maps of one value need. */
export class CollisionBudget {
  #remaining = MAX_COMPARISONS;

  /** Returns a test for one collection: whether `key` may be added while it has `size` keys. */
  forCollection(): (key: unknown, size: number) => boolean {
    const hashes: number[] = [];
    let buckets: number[] = [];
    const addToBucket = (hash: number): number =>
      (buckets[hash & (buckets.length - 1)] as number)++;
    return (key, size) => {
      const hash = size < FEW_KEYS ? undefined : predictableHash(key);
      if (hash === undefined) return true;
      // V8 doubles its buckets when they hold two keys each.
      if (size >= buckets.length * 2) {
        buckets = new Array(2 ** Math.floor(Math.log2(size))).fill(0);
        hashes.forEach(addToBucket);
      }
      hashes.push(hash);
      const cost = typeof key === "string" ? key.length >> 8 : 1;
      this.#remaining += COMPARISONS_PER_KEY - addToBucket(hash) * cost;
      return this.#remaining >= 0;
    };
  }
}
