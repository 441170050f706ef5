import type { BusError } from "../errors/bus-error.js";
import { errorAbout } from "../errors/raise.js";
import { MAX_DEPTH } from "./format.js";

export function tooDeep(name: string): BusError {
  return errorAbout("TOO_LARGE", name, `holds a value nested over ${MAX_DEPTH} deep. Flatten it`);
}

export function tooLarge(name: string, limit: number): BusError {
  return errorAbout("TOO_LARGE", name, `has a body that expands to over ${limit} bytes. Send less`);
}

export function badBody(name: string, problem: string): BusError {
  return errorAbout("BAD_REQUEST", name, `has a body that ${problem}`);
}

export function collidingKeys(name: string): BusError {
  return errorAbout(
    "TOO_LARGE",
    name,
    "holds too many keys with one hash. Use short strings as keys",
  );
}

export function notRich(name: string): BusError {
  return badBody(name, "is not in busmap's rich format");
}

export function protoKey(name: string): BusError {
  return badBody(name, "holds a __proto__ key. Rename it");
}

export function hugeNumber(name: string): BusError {
  return badBody(name, "holds a number too large for JavaScript");
}
