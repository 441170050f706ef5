import type { Entry } from "./registry.js";
import type { RegistrationOptions } from "./runtime.js";

// In the order of choice. Middleware shares the table, and sorts after every handler.
export const CONDITIONAL = 0;
const OVERRIDE = 1;
/** From this rank on, a name has at most one handler of each. */
export const PLAIN = 2;
const DEFAULT = 3;
export const MODULE_FALLBACK = 4;
export const LAST_FALLBACK = 5;
export const MIDDLEWARE = 6;

// In the table of events.
export const FILTER = 0;
export const LISTENER = 1;

export function rankOf(options: RegistrationOptions): number {
  if (options.when || options.shared) return CONDITIONAL;
  if (options.override) return OVERRIDE;
  return options.default ? DEFAULT : PLAIN;
}

/** For an entry that is not middleware. */
export function isFallback({ rank }: Entry): boolean {
  return rank >= MODULE_FALLBACK;
}
