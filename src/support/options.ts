import { check } from "../errors/raise.js";

/** A timer with a longer delay than this fires at once. */
export const LONGEST_TIMER = 2_147_483_647;

export function checkCount(owner: string, option: string, value: number, least = 1): void {
  const problem = `needs ${option} to be a whole number of ${least} or more, not ${String(value)}`;
  check(Number.isSafeInteger(value) && value >= least, owner, problem);
}

export function checkMilliseconds(owner: string, option: string, value: number, least = 1): void {
  const problem = `needs ${option} to be from ${least} to ${LONGEST_TIMER} ms, not ${String(value)}`;
  check(typeof value === "number" && value >= least && value <= LONGEST_TIMER, owner, problem);
}

export function checkOptionalFunction(owner: string, option: string, value: unknown): void {
  check(
    value === undefined || typeof value === "function",
    owner,
    `needs ${option} to be a function`,
  );
}
