import { externalDispatchOf } from "../core/internal.js";
import { BusError } from "../errors/bus-error.js";
import { check } from "../errors/raise.js";
import type { Bus } from "../types/bus.js";
import { readContract } from "./read-contract.js";

/**
 * Throws one `NO_HANDLER` that names every command of the contract with neither handler nor fallback.
 *
 * @example
 * ```ts
 * import { assertHandled, defineContract } from "busmap/contract";
 * const contract = defineContract({ "student.list": {} });
 * assertHandled(bus, contract);
 * ```
 */
export function assertHandled<Commands, Events, Context>(
  bus: Bus<Commands, Events, Context>,
  contract: object,
): void {
  check(typeof bus?.has === "function", "assertHandled", "needs a bus, and then a contract");
  const { isServed } = externalDispatchOf(bus);
  const declared = [...readContract("assertHandled", contract).keys()];
  const names = declared.filter((name) => !isServed(name));
  if (names[0] === undefined) return;
  const list = names.map((name) => JSON.stringify(name)).join(", ");
  const message = `${list} ${names.length > 1 ? "have" : "has"} neither a handler nor a fallback.`;
  throw new BusError("NO_HANDLER", names[0], message, { data: { names } });
}
