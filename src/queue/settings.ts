import { check, clip } from "../errors/raise.js";
import { checkCount, checkMilliseconds } from "../support/options.js";
import { checkSubject, DEFAULT_PREFIX } from "../transports/nats/subjects.js";
import { readTypes, type TypeTable } from "../wire/custom-types.js";
import type { QueueOptions } from "./types.js";

export const DEFAULT_API_PREFIX = "$JS.API";

/** `QueueOptions`, checked and with their defaults. */
export interface Settings {
  readonly name: string;
  readonly prefix: string;
  readonly attempts: number;
  readonly delay: number;
  readonly maxDelay: number;
  readonly ackWait: number;
  readonly duplicateWindow: number;
  readonly replicas: number;
  readonly apiPrefix: string;
  readonly types: TypeTable;
}

function apiPrefixOf({ name, domain, apiPrefix }: QueueOptions): string {
  if (domain === undefined) {
    // The official client also accepts a prefix that ends with a dot.
    return checkSubject(apiPrefix?.replace?.(/\.$/, "") ?? apiPrefix ?? DEFAULT_API_PREFIX);
  }
  check(apiPrefix === undefined, name, "has both a domain and an apiPrefix. Give one");
  return `$JS.${checkSubject(domain)}.API`;
}

export function readSettings(options: QueueOptions): Settings {
  const {
    name,
    prefix = DEFAULT_PREFIX,
    attempts = 5,
    delay = 1000,
    maxDelay = Math.max(delay, 300_000),
    ackWait = 30_000,
    duplicateWindow = 120_000,
    replicas = 1,
  } = options ?? {};
  const isValidName = typeof name === "string" && /^[\w-]{1,100}$/.test(name);
  const given = typeof name === "string" ? `, not ${JSON.stringify(clip(name, 120))}` : "";
  check(isValidName, "createQueue", `needs a name of up to 100 letters, digits, - and _${given}`);
  checkSubject(prefix);
  checkCount(name, "attempts", attempts);
  checkCount(name, "replicas", replicas);
  checkMilliseconds(name, "delay", delay, 0);
  checkMilliseconds(name, "maxDelay", maxDelay, 0);
  checkMilliseconds(name, "ackWait", ackWait, 100);
  checkMilliseconds(name, "duplicateWindow", duplicateWindow, 100);
  return {
    name,
    prefix,
    attempts,
    delay,
    maxDelay,
    // The server refuses a duration that is not a whole number of nanoseconds.
    ackWait: Math.round(ackWait),
    duplicateWindow: Math.round(duplicateWindow),
    replicas,
    apiPrefix: apiPrefixOf(options),
    types: readTypes(name, options.types),
  };
}
