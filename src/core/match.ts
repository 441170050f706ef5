import { check, errorAbout } from "../errors/raise.js";
import { isKey } from "../support/names.js";
import type { CallInfo } from "../types/call.js";
import type { Deferred } from "../types/deferral.js";
import type { Key } from "../types/names.js";

type Narrowed<Value, Field extends keyof Value, Tag> = Value extends unknown
  ? [Value[Field]] extends [Tag]
    ? Value
    : Tag extends Value[Field]
      ? Value & { [_ in Field]: Tag }
      : never
  : never;

type Branches<Value, Field extends keyof Value, Call, Returned> = {
  [Tag in Value[Field] & Key]: Deferred<
    Value,
    (payload: Narrowed<Value, Field, Tag>, call: Call) => Returned
  >;
};

/** The fields that always hold text or a number, so that the branches can cover every payload. */
type TagField<Value, Field extends keyof Value = keyof Value> = Field extends unknown
  ? Value[Field] extends Key
    ? Field
    : never
  : never;

/**
 * Makes a handler that picks a branch by a field of the payload. A missing branch is a compile error.
 *
 * @example
 * ```ts
 * import { match } from "busmap";
 * bus.handle("order.process", match("type", {
 *   normal: (order) => order.amount,
 *   group: (order) => order.amount / order.members,
 * }));
 * ```
 */
export function match<Value, Field extends TagField<Value>, Call extends CallInfo, Returned>(
  field: Field,
  branches: NoInfer<Branches<Value, Field, Call, Returned>>,
): (payload: Value, call: Call) => Returned {
  check(branches && typeof branches === "object", String(field), "needs an object of branches");
  const byTag = new Map<string, (payload: Value, call: Call) => Returned>(Object.entries(branches));
  for (const [tag, branch] of byTag) check(typeof branch === "function", tag, "needs a function");

  return (payload, call) => {
    const value: unknown = payload?.[field];
    const tag = isKey(value) ? `${value}` : undefined;
    const branch = tag === undefined ? undefined : byTag.get(tag);
    if (branch) return branch(payload, call);
    const given = tag === undefined ? typeof value : JSON.stringify(tag);
    const problem = `has no branch for ${String(field)} ${given}. Use one of ${[...byTag.keys()].join(", ")}`;
    throw errorAbout("NO_HANDLER", call.name, problem);
  };
}
