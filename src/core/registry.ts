// A table of entries by pattern, which compiles and caches what each name needs.
import { check } from "../errors/raise.js";
import { checkName, patternsOf } from "../support/names.js";
import type { Remove } from "../types/support.js";

/** How many names that only a wide pattern serves may be cached, so that memory stays flat. */
const SPARE_CACHE_SIZE = 1000;

/** A handler, middleware, listener or filter. */
export interface Entry {
  readonly pattern: string;
  readonly run: unknown;
  /** Entries sort by rank, then by priority from high to low, then by age. */
  readonly rank: number;
  readonly priority?: number | undefined;
}

type Stored<Kind> = Kind & { order: number; priority: number };

export interface Rule<Kind> {
  /** Throws to refuse an entry. */
  admit(entry: Kind): void;
  /** Whether an entry is left out for one of the names that it matches. */
  hides?(entry: Kind, name: string): boolean;
}

export interface Registry<Kind, Compiled> {
  readonly byPattern: ReadonlyMap<string, ReadonlySet<Kind>>;
  /** From the oldest to the newest. */
  entries(): Kind[];
  /** Grows whenever an entry is added or removed. */
  revision(): number;
  /** Adds all of the entries. If one is refused, adds none. */
  add(entries: readonly Kind[]): Remove;
  addRule(rule: Rule<Kind>): void;
  /** What `compile` makes of the entries that match a name. It is cached until they change. */
  lookup(name: string): Compiled;
}

export function toRemove(undo: () => void): Remove {
  return Object.assign(undo, Symbol.dispose && { [Symbol.dispose]: undo });
}

export function createRegistry<Kind extends Entry, Compiled>(
  compile: (entries: Kind[], name: string) => Compiled,
): Registry<Kind, Compiled> {
  const byPattern = new Map<string, Set<Stored<Kind>>>();
  const rules: Rule<Kind>[] = [];
  const cache = new Map<string, Compiled>();
  let revision = 0;

  const invalidate = (pattern: string): void => {
    revision++;
    if (pattern.endsWith("*")) cache.clear();
    else cache.delete(pattern);
  };

  const insert = (entry: Stored<Kind>): void => {
    const { pattern } = entry;
    check(typeof entry.run === "function", pattern, "needs a function");
    entry.priority ??= 0;
    check(Number.isFinite(entry.priority), pattern, "needs a finite priority");
    for (const rule of rules) rule.admit(entry);
    entry.order = revision;
    byPattern.set(pattern, (byPattern.get(pattern) ?? new Set()).add(entry));
    invalidate(pattern);
  };

  const remove = (entry: Stored<Kind>): void => {
    const siblings = byPattern.get(entry.pattern);
    if (!siblings?.delete(entry)) return;
    if (!siblings.size) byPattern.delete(entry.pattern);
    invalidate(entry.pattern);
  };

  const compileAndCache = (name: string): Compiled => {
    const matches = patternsOf(checkName(name))
      .flatMap((pattern) => [...(byPattern.get(pattern) ?? [])])
      .filter((entry) => !rules.some((rule) => rule.hides?.(entry, name)))
      .sort((a, b) => a.rank - b.rank || b.priority - a.priority || a.order - b.order);
    const compiled = compile(matches, name);
    if (cache.size >= byPattern.size + SPARE_CACHE_SIZE) cache.clear();
    cache.set(name, compiled);
    return compiled;
  };

  return {
    byPattern,
    entries: () =>
      [...byPattern.values()].flatMap((set) => [...set]).sort((a, b) => a.order - b.order),
    revision: () => revision,
    lookup: (name) => cache.get(name) ?? compileAndCache(name),
    add(added) {
      const stored = added as Stored<Kind>[];
      const undo = (): void => stored.forEach(remove);
      try {
        stored.forEach(insert);
      } catch (error) {
        undo();
        throw error;
      }
      return toRemove(undo);
    },
    addRule(rule) {
      rules.push(rule);
      invalidate("*");
    },
  };
}
