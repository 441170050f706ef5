import { externalDispatchOf, type Invoke, type UntypedBus } from "../core/internal.js";
import { check } from "../errors/raise.js";
import { isName, patternsOf, splitName } from "../support/names.js";
import type { PayloadSchema } from "./options.js";

interface Destination {
  readonly name: string;
  readonly schema: PayloadSchema;
  readonly invoke: Invoke;
}

/** Maps outside names to exposed commands. */
interface Router {
  locate(requested: string): Destination | undefined;
  routes(): string[];
}

export function createRouter(
  bus: UntypedBus,
  schemas: ReadonlyMap<string, PayloadSchema>,
  aliases: ReadonlyMap<string, string>,
  ignoreCase: boolean,
): Router {
  const external = externalDispatchOf(bus);
  const fold = (name: string): string => (ignoreCase ? name.toLowerCase() : name);
  const schemaOf = (name: string): PayloadSchema | undefined =>
    patternsOf(name)
      .map((pattern) => schemas.get(pattern))
      .find(Boolean);
  const findable = (): string[] =>
    external.findable().filter((pattern) => pattern !== "*" && schemaOf(pattern));

  // A name that is written in `expose` or `aliases` was checked by the compiler, so it reaches any handler.
  const explicit = new Map<string, string>();
  const claim = (table: Map<string, string>, outside: string, target: string): void => {
    const other = table.get(fold(outside)) ?? target;
    check(other === target, outside, `is ambiguous: it could mean "${other}" or "${target}"`);
    table.set(fold(outside), target);
  };
  for (const pattern of schemas.keys()) claim(explicit, pattern, pattern);
  for (const [alias, target] of aliases) {
    check(
      alias && !alias.includes("*"),
      alias,
      "cannot be an alias. Give a non-empty name with no *",
    );
    check(
      isName(target) && schemaOf(target),
      alias,
      `is an alias of ${String(target)}, which is not exposed`,
    );
    claim(explicit, alias, target);
  }
  const known = new Map(explicit);
  for (const pattern of findable()) claim(known, pattern, pattern);

  // Handlers come and go, so the index is made again after each change.
  let index = { revision: -1, byFold: new Map<string, string[]>() };
  const spellings = (name: string): string[] => {
    if (index.revision !== external.revision()) {
      index = { revision: external.revision(), byFold: new Map() };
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
    const pattern = explicit.get(fold(`${module}.*`)) ?? spellings(`${module}.*`)[0];
    return pattern ? `${splitName(pattern)[0]}.${key}` : requested;
  };

  return {
    locate(requested) {
      const target = explicit.get(fold(requested));
      if (isName(target)) {
        return {
          name: target,
          schema: schemaOf(target) as PayloadSchema,
          invoke: external.invoker(target),
        };
      }
      const name = isName(requested) ? (ignoreCase ? respell(requested) : requested) : undefined;
      const schema = name && schemaOf(name);
      const invoke = schema && external.find(name);
      return invoke ? { name, schema, invoke } : undefined;
    },

    routes() {
      const routes = [...[...schemas.keys()].filter(isName), ...aliases.keys(), ...findable()];
      // The "*" fallback serves a module that has no handlers here. It must not serve the unknown
      // names of any other, or a service that is also a client would call itself without end.
      if (external.findable().includes("*")) {
        const handled = external.handledModules();
        for (const pattern of schemas.keys())
          if (pattern.endsWith(".*") && !handled.has(pattern)) routes.push(pattern);
      }
      return [...new Set(routes)];
    },
  };
}
