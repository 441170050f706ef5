// Turns the arguments of `handle`, `module`, `fallback` and `use` into entries of the registry.
import { check, errorAbout } from "../errors/raise.js";
import { checkName, checkPattern, joinName, patternsOf, widest } from "../support/names.js";
import type { Remove } from "../types/support.js";
import {
  type CommandEntry,
  isFallback,
  LAST_FALLBACK,
  MIDDLEWARE,
  MODULE_FALLBACK,
  PLAIN,
  rankOf,
} from "./choose.js";
import { discover, lazyHandler } from "./modules.js";
import type { Registry } from "./registry.js";
import type { Middleware, RegistrationOptions, Step } from "./runtime.js";

export interface Registration {
  handle(names: string | string[], handler: Step, options?: RegistrationOptions): Remove;
  module(module: string, implementation: unknown, options?: RegistrationOptions): Remove;
  fallback(module: string, handler: Step): Remove;
  use(...args: [Middleware] | [string | string[], Middleware]): Remove;
}

// The count is global, because a bus and each of its scopes have a registration of their own.
let overrides = 0;

function toEntry(
  pattern: string,
  run: unknown,
  named: boolean,
  options: RegistrationOptions = {},
): CommandEntry {
  const { when, shared, override, default: isDefault, priority, description } = options;
  const kinds = [when || shared, override, isDefault].filter(Boolean);
  check(kinds.length < 2, pattern, "takes only one of when, override and default");
  check(when === undefined || typeof when === "function", pattern, "needs a function as when");
  return {
    pattern,
    run,
    rank: rankOf(options),
    // The newest override wins.
    priority: override ? ++overrides : priority,
    when,
    description,
    named,
  };
}

function wholeModule(module: string): string {
  return checkPattern(joinName(module, "*"));
}

export function refuseDuplicate(
  { byPattern }: Registry<CommandEntry, unknown>,
  entry: CommandEntry,
): void {
  const { pattern, rank } = entry;
  if (rank < PLAIN || rank === MIDDLEWARE) return;
  // A loader is registered as "module.*", and so competes with every name in its module.
  const rivalPatterns =
    !isFallback(entry) && pattern.endsWith("*")
      ? [...byPattern.keys()].filter((other) => patternsOf(other).includes(pattern))
      : patternsOf(pattern);
  for (const other of rivalPatterns) {
    for (const rival of byPattern.get(other) ?? []) {
      if (rival.rank === rank)
        throw errorAbout(
          "DUPLICATE_HANDLER",
          pattern,
          "already has a handler. Remove it, or use override",
        );
    }
  }
}

export function createRegistration(add: (entries: CommandEntry[]) => Remove): Registration {
  return {
    handle: (names, handler, options) =>
      add(
        [...new Set([names].flat())].map((name) =>
          toEntry(checkName(name), handler, true, options),
        ),
      ),

    module(module, implementation, options) {
      const pattern = wholeModule(module);
      const listed = options?.commands;
      const loader =
        typeof implementation === "function" &&
        lazyHandler(module, implementation as () => unknown);
      if (loader && !listed) return add([toEntry(pattern, loader, false, options)]);
      const found = loader ? undefined : discover(module, implementation);
      const named = !!(listed || found?.named);
      return add(
        [...new Set(listed ?? found?.handlers.keys())].map((key) => {
          const handler = loader || found?.handlers.get(`${key}`);
          return toEntry(checkName(joinName(module, key)), handler, named, options);
        }),
      );
    },

    fallback(module, run) {
      const isLast = module === "*";
      const pattern = isLast ? module : wholeModule(module);
      return add([{ pattern, run, rank: isLast ? LAST_FALLBACK : MODULE_FALLBACK, named: true }]);
    },

    use(...args) {
      const [patterns, run] = args.length > 1 ? args : ["*", args[0]];
      return add(
        widest(patterns as string | string[]).map((pattern) => ({
          pattern,
          run,
          rank: MIDDLEWARE,
        })),
      );
    },
  };
}
