import { check } from "../errors/raise.js";

const NAME = /^[^.*]+\.[^.*]+$/;
const WIDE_PATTERN = /^([^.*]+\.)?\*$/;

export function isName(name: unknown): name is string {
  return typeof name === "string" && NAME.test(name);
}

export function checkName(name: string): string {
  check(isName(name), name, 'is not a name. Write "module.name"');
  return name;
}

export function checkPattern(pattern: string): string {
  return typeof pattern === "string" && WIDE_PATTERN.test(pattern) ? pattern : checkName(pattern);
}

/** A module, a command or a tag may be text or a number; `1` and `"1"` name the same thing. */
export function isKey(key: unknown): key is string | number {
  return typeof key === "string" || typeof key === "number";
}

/** Joins two keys. Anything but a key leaves its level empty, and so makes no name. */
export function joinName(...keys: [module: unknown, member: unknown]): string {
  return keys.map((key) => (isKey(key) ? key : "")).join(".");
}

export function splitName(name: string): [module: string, member: string] {
  return name.split(".") as [string, string];
}

/** The patterns that match a name, narrowest first. */
export function patternsOf(name: string): string[] {
  return [name, `${splitName(name)[0]}.*`, "*"];
}

/** One pattern or several, less those that another covers, so that no name matches two. */
export function widest(patterns: string | readonly string[]): string[] {
  const listed = [...new Set([patterns].flat())].map(checkPattern);
  return listed.filter(
    (pattern) => patternsOf(pattern).findLast((wider) => listed.includes(wider)) === pattern,
  );
}
