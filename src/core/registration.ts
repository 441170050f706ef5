import { check, errorAbout } from "../errors/raise.js";
import { checkName, checkPattern, joinName, patternsOf, widest } from "../support/names.js";
import type { Remove } from "../types/support.js";
import type { CommandEntry } from "./choose.js";
import { discover, lazily } from "./modules.js";
import { isFallback, LAST_FALLBACK, MIDDLEWARE, MODULE_FALLBACK, PLAIN, rankOf } from "./ranks.js";
import type { Registry } from "./registry.js";
import type { Around, RegistrationOptions, Step } from "./runtime.js";

export interface Registration {
  handle(names: string | string[], handler: Step, options?: RegistrationOptions): Remove;
  module(module: string, implementation: unknown, options?: RegistrationOptions): Remove;
  fallback(module: string, handler: Step): Remove;
  use(...args: [Around] | [string | string[], Around]): Remove;
}

// Not kept in a registration, since a bus and its scopes each have their own.
let overrides = 0;

export function createRegistration({
  add,
  byPattern,
}: Pick<Registry<CommandEntry, unknown>, "add" | "byPattern">): Registration {
  const toEntry = (
    pattern: string,
    run: unknown,
    named: boolean,
    options: RegistrationOptions = {},
  ): CommandEntry => {
    const { when, shared, override, default: isDefault, priority, description } = options;
    const kinds = [when || shared, override, isDefault];
    check(
      kinds.filter(Boolean).length < 2,
      pattern,
      "takes only one of when, override and default",
    );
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
  };

  // A loader stands under "module.*", and so competes with every name in its module.
  const rivalPatterns = (entry: CommandEntry): string[] =>
    !isFallback(entry) && entry.pattern.endsWith("*")
      ? [...byPattern.keys()].filter((other) => patternsOf(other).includes(entry.pattern))
      : patternsOf(entry.pattern);

  const refuseDuplicate = (entry: CommandEntry): void => {
    if (entry.rank < PLAIN) return;
    for (const pattern of rivalPatterns(entry)) {
      for (const rival of byPattern.get(pattern) ?? []) {
        if (rival.rank === entry.rank) {
          throw errorAbout(
            "DUPLICATE_HANDLER",
            entry.pattern,
            "already has a handler. Remove it, or use override",
          );
        }
      }
    }
  };

  const register = (entries: CommandEntry[]): Remove => add(entries, refuseDuplicate);
  const wholeModule = (module: string): string => checkPattern(joinName(module, "*"));

  return {
    handle: (names, handler, options) =>
      register(
        [...new Set([names].flat())].map((name) =>
          toEntry(checkName(name), handler, true, options),
        ),
      ),

    module(module, implementation, options) {
      const pattern = wholeModule(module);
      const listed = options?.commands;
      const loader =
        typeof implementation === "function" && lazily(module, implementation as () => unknown);
      if (loader && !listed) return register([toEntry(pattern, loader, false, options)]);
      const found = loader ? undefined : discover(module, implementation);
      return register(
        [...new Set(listed ?? found?.handlers.keys())].map((key) =>
          toEntry(
            checkName(joinName(module, key)),
            loader || found?.handlers.get(`${key}`),
            !!(listed || found?.named),
            options,
          ),
        ),
      );
    },

    fallback: (module, run) =>
      register([
        {
          pattern: module === "*" ? module : wholeModule(module),
          run,
          rank: module === "*" ? LAST_FALLBACK : MODULE_FALLBACK,
          named: true,
        },
      ]),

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
