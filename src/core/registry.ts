import { check } from "../errors/raise.js";
import { checkName, patternsOf } from "../support/names.js";
import type { Remove } from "../types/support.js";
import { SPARE_CACHE_SIZE } from "./limits.js";

/** A handler, middleware, listener or filter. */
export interface Entry {
  readonly pattern: string;
  readonly run: unknown;
  /** Entries sort by rank, then by priority from high to low, then by age. */
  readonly rank: number;
  readonly priority?: number | undefined;
}

type Stored<Kind> = Kind & { order: number; priority: number };

export interface Registry<Kind, Compiled> {
  readonly byPattern: ReadonlyMap<string, ReadonlySet<Kind>>;
  /** Grows whenever an entry is added or removed. */
  revision(): number;
  /** Adds all of the entries or, when one is refused, none. */
  add(entries: readonly Kind[], admit?: (entry: Kind) => void): Remove;
  /** What `compile` makes of the entries that match a name; cached until they change. */
  lookup(name: string): Compiled;
}

export function toRemove(undo: () => void): Remove {
  return Object.assign(undo, Symbol.dispose && { [Symbol.dispose]: undo });
}

export function createRegistry<Kind extends Entry, Compiled>(
  compile: (entries: Kind[], name: string) => Compiled,
): Registry<Kind, Compiled> {
  const byPattern = new Map<string, Set<Stored<Kind>>>();
  const cache = new Map<string, Compiled>();
  let revision = 0;

  const invalidate = (pattern: string): void => {
    revision++;
    if (pattern.endsWith("*")) cache.clear();
    else cache.delete(pattern);
  };

  const remove = (entry: Stored<Kind>): void => {
    const siblings = byPattern.get(entry.pattern);
    if (!siblings?.delete(entry)) return;
    if (!siblings.size) byPattern.delete(entry.pattern);
    invalidate(entry.pattern);
  };

  const compileAndCache = (name: string): Compiled => {
    const entries = patternsOf(checkName(name))
      .flatMap((pattern) => [...(byPattern.get(pattern) ?? [])])
      .sort((a, b) => a.rank - b.rank || b.priority - a.priority || a.order - b.order);
    const compiled = compile(entries, name);
    if (cache.size >= byPattern.size + SPARE_CACHE_SIZE) cache.clear();
    cache.set(name, compiled);
    return compiled;
  };

  return {
    byPattern,
    revision: () => revision,
    lookup: (name) => cache.get(name) ?? compileAndCache(name),
    add(entries, admit) {
      const stored = entries as Stored<Kind>[];
      const undo = (): void => stored.forEach(remove);
      try {
        for (const entry of stored) {
          const { pattern } = entry;
          check(typeof entry.run === "function", pattern, "needs a function");
          entry.priority ??= 0;
          check(Number.isFinite(entry.priority), pattern, "needs a finite priority");
          admit?.(entry);
          entry.order = revision;
          byPattern.set(pattern, (byPattern.get(pattern) ?? new Set()).add(entry));
          invalidate(pattern);
        }
      } catch (error) {
        undo();
        throw error;
      }
      return toRemove(undo);
    },
  };
}
