import { check } from "../../errors/raise.js";
import { splitName } from "../../support/names.js";

// After the prefix, a command has two tokens and everything else has more, so none can collide:
//   module.command   cancel.module.command   event.module.event   queue.name.work|dead.module.command

export const DEFAULT_PREFIX = "busmap";

const TOKEN = /^[^\s.*>\p{Control}\p{Surrogate}]+$/u;

/** The server closes a connection whose protocol line passes 4,096 bytes. */
const MAX_LENGTH = 255;

function isSubject(text: unknown, tokens?: number): boolean {
  const parts = typeof text === "string" && text.length <= MAX_LENGTH ? text.split(".") : [""];
  return parts.length === (tokens ?? parts.length) && parts.every((part) => TOKEN.test(part));
}

export function checkSubject(text: string, tokens?: number): string {
  const form = tokens === 2 ? "module.name, with " : "";
  const problem = `cannot be part of a NATS subject. Use ${form}up to ${MAX_LENGTH} characters, and no space, * or >`;
  check(isSubject(text, tokens), text, problem);
  return text;
}

export const checkSubjectName = (name: string): string => checkSubject(name, 2);

/** Returns a subject for each route, so that services with one prefix never get each other's calls. */
export function subjectsOf(routes: readonly string[]): string[] {
  const modules = routes.filter((route) => route.endsWith(".*"));
  for (const pattern of modules) checkSubject(pattern.slice(0, -2), 1);
  const names = routes.filter((route) => !modules.includes(`${splitName(route)[0]}.*`));
  return [...modules, ...names.map(checkSubjectName)];
}
