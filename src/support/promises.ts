import { check } from "../errors/raise.js";

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/** What a condition or a filter answered. A promise is refused, since it would count as yes. */
export function synchronous(answer: unknown, name: string): unknown {
  // Its rejection would be a second report of one mistake, and would end the process.
  if (isThenable(answer)) answer.then(undefined, () => {});
  check(!isThenable(answer), name, "needs a synchronous when or filter");
  return answer;
}
