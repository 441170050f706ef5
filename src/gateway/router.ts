import { entranceOf, type Invoke, type UntypedBus } from "../core/internal.js";
import { check } from "../errors/raise.js";
import { isName, patternsOf, splitName } from "../support/names.js";
import type { Guard } from "./exposure.js";

interface Destination {
  readonly name: string;
  readonly guard: Guard;
  readonly invoke: Invoke;
}

/** Maps outside names to exposed commands. */
interface Directory {
  locate(requested: string): Destination | undefined;
  routes(): string[];
}

export function createDirectory(
  bus: UntypedBus,
  guards: ReadonlyMap<string, Guard>,
  aliases: ReadonlyMap<string, string>,
  ignoreCase: boolean,
): Directory {
  const entrance = entranceOf(bus);
  const fold = (name: string): string => (ignoreCase ? name.toLowerCase() : name);
  const guardOf = (name: string): Guard | undefined =>
    patternsOf(name)
      .map((pattern) => guards.get(pattern))
      .find(Boolean);
  const findable = (): string[] =>
    entrance.findable().filter((pattern) => pattern !== "*" && guardOf(pattern));

  // What the set-up spells out was checked by the compiler, so it may reach any handler.
  const spelt = new Map<string, string>();
  const claim = (table: Map<string, string>, outside: string, target: string): void => {
    const other = table.get(fold(outside)) ?? target;
    check(other === target, outside, `is ambiguous: it could mean "${other}" or "${target}"`);
    table.set(fold(outside), target);
  };
  for (const pattern of guards.keys()) claim(spelt, pattern, pattern);
  for (const [alias, target] of aliases) {
    check(
      alias && !alias.includes("*"),
      alias,
      "cannot be an alias. Give a non-empty name with no *",
    );
    check(
      isName(target) && guardOf(target),
      alias,
      `is an alias of ${String(target)}, which is not exposed`,
    );
    claim(spelt, alias, target);
  }
  const known = new Map(spelt);
  for (const pattern of findable()) claim(known, pattern, pattern);

  // Handlers come and go, so the index is made again after each change.
  let index = { revision: -1, byFold: new Map<string, string[]>() };
  const spellings = (name: string): string[] => {
    if (index.revision !== entrance.revision()) {
      index = { revision: entrance.revision(), byFold: new Map() };
      for (const registered of findable()) {
        const key = fold(registered);
        index.byFold.set(key, [...(index.byFold.get(key) ?? []), registered]);
      }
    }
    return index.byFold.get(fold(name)) ?? [];
  };

  /** The registered spelling of a name. */
  const respell = (requested: string): string | undefined => {
    if (bus.has(requested)) return requested;
    const [only, another] = spellings(requested);
    if (only) return another ? undefined : only;
    const [module, key] = splitName(requested);
    const pattern = spelt.get(fold(`${module}.*`)) ?? spellings(`${module}.*`)[0];
    return pattern ? `${splitName(pattern)[0]}.${key}` : requested;
  };

  return {
    locate(requested) {
      const target = spelt.get(fold(requested));
      if (isName(target)) {
        return {
          name: target,
          guard: guardOf(target) as Guard,
          invoke: entrance.invoker(target),
        };
      }
      const name = isName(requested) ? (ignoreCase ? respell(requested) : requested) : undefined;
      const guard = name && guardOf(name);
      const invoke = guard && entrance.find(name);
      return invoke ? { name, guard, invoke } : undefined;
    },

    routes() {
      const routes = [...[...guards.keys()].filter(isName), ...aliases.keys(), ...findable()];
      // A module that has no handlers here is the "*" fallback's. One that has some is not, or a
      // service that is also a client would send itself its own unknown names without end.
      const handedOn = entrance.findable().includes("*")
        ? [...guards.keys()].filter(
            (pattern) => pattern.endsWith(".*") && !bus.list(pattern).length,
          )
        : [];
      return [...new Set([...routes, ...handedOn])];
    },
  };
}
