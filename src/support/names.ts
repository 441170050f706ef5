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

/** Joins two keys. Anything but text or a number leaves its level empty, and so makes no name. */
export function joinName(...keys: [module: unknown, member: unknown]): string {
  return keys
    .map((key) => (typeof key === "string" || typeof key === "number" ? key : ""))
    .join(".");
}

/** The patterns that match a name, narrowest first. */
export function patternsOf(name: string): string[] {
  return [name, `${name.split(".")[0]}.*`, "*"];
}
