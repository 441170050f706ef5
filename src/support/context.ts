import { forEachMember } from "./objects.js";

/** A spread would drop the methods and getters of a class. */
function mergeInstances(base: object, patch: object = {}): object {
  const members: PropertyDescriptorMap = {};
  for (const source of [base, patch]) {
    forEachMember(source, (key, member, holder) => {
      members[key] = member;
      for (const part of ["value", "get", "set"] as const) {
        // A copy has no #private fields, so a method that uses one runs on the instance itself.
        if (holder !== source && /\.#/.test(member[part])) member[part] = member[part].bind(source);
      }
    });
  }
  // `constructor` is among them, so a copy of this one keeps them too.
  return Object.defineProperties({}, members);
}

/** Always a copy, so that a handler that writes to it cannot reach another call. */
export function mergeContext(base: object, patch?: object): object {
  // Asking for the prototypes would double the cost of a call.
  return base.constructor === Object && (patch ?? base).constructor === Object
    ? { ...base, ...patch }
    : mergeInstances(base, patch);
}
