import type { CallInfo } from "../types/call.js";
import type { Awaitable } from "../types/support.js";

/** Names and values, as an object or as pairs. A value of `undefined` is left out. */
export type HeaderValues =
  { readonly [name: string]: string | undefined } | Iterable<readonly [string, string]>;

export type HeaderSource<Context> =
  HeaderValues | ((call: CallInfo<Context>) => Awaitable<HeaderValues>);

export function headerEntries(values: HeaderValues = {}): [string, string][] {
  const entries = Symbol.iterator in values ? [...values] : Object.entries(values);
  return entries.flatMap(([key, value]) => (value === undefined ? [] : [[key, `${value}`]]));
}

export async function headersFor<Context>(
  source: HeaderSource<Context> | undefined,
  call: CallInfo<Context>,
): Promise<[string, string][]> {
  return headerEntries(typeof source === "function" ? await source(call) : source);
}
