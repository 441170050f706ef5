import {
  discover,
  type Registration,
  type RegistrationOptions,
  rankOf,
  registrationOf,
  type Step,
  toRemove,
} from "../core/internal.js";
import { isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";
import { joinName } from "../support/names.js";
import { checkOptionalFunction } from "../support/options.js";
import type { Bus } from "../types/bus.js";
import type { CallInfo } from "../types/call.js";
import type { Scope } from "../types/scope.js";
import type { Remove } from "../types/support.js";
import { findServices, handlersFor, type Resolve, type Service } from "./services.js";

/** The last argument of `scan`. */
export interface ScanOptions<Context = unknown> {
  /** Builds a class, by default with `new Class()`. Use it to get the instance from a container. */
  readonly resolve?:
    | ((
        Class: new (...args: unknown[]) => object,
        call: CallInfo<Context>,
      ) => object | Promise<object>)
    | undefined;
  /** Whether a class has one instance for this scan (the default), or a new one for each call. */
  readonly lifetime?: "singleton" | "call" | undefined;
}

/** One registration that a class asks for. */
interface Claim {
  readonly owner: string;
  readonly names: readonly string[];
  readonly options: RegistrationOptions | undefined;
  register(bus: Pick<Registration, "handle" | "module">): Remove;
}

/** The claims on each bus. They are kept only so that a duplicate's message can name both classes. */
const claimsByBus = new WeakMap<object, Set<Claim>>();

function moduleClaims(
  { Class, instance, marks }: Service,
  handler: (method: string) => Step,
): Claim[] {
  if (!marks.module) return [];
  const { name: module, options } = marks.module;
  const methods = options?.commands?.map(String) ?? [
    ...discover(`${module}`, instance ?? Object.create(Class.prototype)).handlers.keys(),
  ];
  const problem = `finds no methods on ${Class.name}. List commands that are fields in its commands option`;
  check(methods.length, joinName(module, "*"), problem);

  const keys = methods.filter(
    (key) =>
      !marks.commands.some(({ name, method }) => method === key && name === joinName(module, key)),
  );
  // The methods are inherited, so that the bus treats them as found and not as named.
  const implementation = Object.create(Object.fromEntries(keys.map((key) => [key, handler(key)])));
  const remaining = { ...options, commands: options?.commands && keys };
  return [
    {
      owner: Class.name,
      names: keys.map((key) => joinName(module, key)),
      options,
      register: (bus) => bus.module(`${module}`, implementation, remaining),
    },
  ];
}

function commandClaims(
  { Class, marks }: Service,
  handler: (method: string | symbol) => Step,
): Claim[] {
  return marks.commands.map(({ name, method, options }) => ({
    owner: `${Class.name}.${String(method)}`,
    names: [name],
    options,
    register: (bus) => bus.handle(name, handler(method), options),
  }));
}

function nameBothClasses(name: string, claim: Claim, held: Set<Claim>): Error {
  const rival = [...held].find(
    ({ names, options }) =>
      names.includes(name) && rankOf(options ?? {}) === rankOf(claim.options ?? {}),
  );
  const first = rival?.owner ?? "a handler that was not scanned";
  const problem = `is handled by both ${first} and ${claim.owner}. Remove one, or use override`;
  return errorAbout("DUPLICATE_HANDLER", name, problem);
}

/**
 * Registers decorated classes on a bus or in a scope: all of them, or none if one fails. The list
 * may hold classes, instances, and imported files that export them.
 *
 * @example
 * ```ts
 * import { scan } from "busmap/decorators";
 * const register = (files: object[]) => scan(bus, files, { lifetime: "call" });
 * ```
 */
export function scan<Commands, Events, Context, Patterns = "*">(
  bus: Bus<Commands, Events, Context> | Scope<Commands, Patterns, Events, Context>,
  sources: readonly unknown[],
  { resolve = (Class) => new Class(), lifetime = "singleton" }: ScanOptions<NoInfer<Context>> = {},
): Remove {
  check(Array.isArray(sources), "scan", "needs an array of classes, instances or imported files");
  check(
    lifetime === "singleton" || lifetime === "call",
    "scan",
    'needs lifetime to be "singleton" or "call"',
  );
  checkOptionalFunction("scan", "resolve", resolve);

  const claims = findServices(sources).flatMap((service) => {
    const handler = handlersFor(service, resolve as unknown as Resolve, lifetime);
    return [...moduleClaims(service, handler), ...commandClaims(service, handler)];
  });

  const held = claimsByBus.get(bus) ?? new Set();
  claimsByBus.set(bus, held);
  const removers: Remove[] = [];
  const undo = (): void => {
    for (const remove of removers) remove();
    for (const claim of claims) held.delete(claim);
  };

  for (const claim of claims) {
    try {
      removers.push(claim.register(registrationOf(bus)));
      held.add(claim);
    } catch (error) {
      const thrown = isBusError(error, "DUPLICATE_HANDLER")
        ? nameBothClasses(error.command, claim, held)
        : error;
      undo();
      throw thrown;
    }
  }
  return toRemove(undo);
}
