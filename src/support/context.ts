import { forEachMember } from "./objects.js";
import { isThenable } from "./promises.js";

type Fields = Record<PropertyKey, unknown>;
type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Matches `this.#field` in a function's source. A match inside a string does little harm. */
const PRIVATE_ACCESS = /\.#[\p{L}$_]/u;

/**
 * A copy has no `#private` fields, so a method that uses one must run on the instance. While it
 * runs, the instance holds the copy's public fields, and what it writes to them goes to the copy.
 */
function runOnInstance(instance: Fields, method: Method): Method {
  return function (...args) {
    const original = { ...instance };
    const copy = (this ?? { ...original }) as Fields;
    // `Reflect.set` leaves a frozen instance as it is.
    for (const key in original) Reflect.set(instance, key, copy[key]);
    const lent = { ...instance };
    let result: unknown;
    try {
      result = method.apply(instance, args);
      return result;
    } finally {
      for (const [key, value] of Object.entries(instance)) {
        const isWritten = value !== lent[key];
        if (isWritten) copy[key] = value;
        // An asynchronous method is still running, and may read back what it wrote.
        if (!isWritten || !isThenable(result)) Reflect.set(instance, key, original[key]);
      }
    }
  };
}

/** A spread would drop the methods and getters of a class. */
function mergeInstances(base: object, patch: object = {}): object {
  const members: PropertyDescriptorMap = {};
  for (const source of [base, patch]) {
    forEachMember(source, (key, member, holder) => {
      // A container's Proxy supplies a service only when it is read. A frozen field becomes writable.
      if ("value" in member)
        Object.assign(member, { value: (holder as Fields)[key], writable: true });
      for (const part of ["value", "get", "set"] as const) {
        if (
          !member.enumerable &&
          typeof member[part] === "function" &&
          PRIVATE_ACCESS.test(member[part])
        )
          member[part] = runOnInstance(source as Fields, member[part]);
      }
      members[key] = member;
    });
  }
  // `constructor` is among the members, so a copy of this copy keeps them too.
  return Object.defineProperties({}, members);
}

/** Always returns a copy, so that a handler that writes to its context cannot reach another call. */
export function mergeContext(base: object, patch?: object): object {
  // Asking for the prototypes would double the cost of a call.
  if (base.constructor !== Object || (patch && patch.constructor !== Object))
    return mergeInstances(base, patch);
  return patch ? { ...base, ...patch } : { ...base };
}
