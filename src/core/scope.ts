import { check } from "../errors/raise.js";
import { isName, patternsOf, splitName, widest } from "../support/names.js";
import type { OneOrMore } from "../types/names.js";
import type { AddedBy, Passed, PatternWithin, Scope, ScopeParent, StepOf } from "../types/scope.js";
import { type CommandEntry, isFallback, MIDDLEWARE } from "./choose.js";
import { wrap } from "./pipeline.js";
import { createRegistration, type Registration } from "./registration.js";
import type { Routes } from "./routes.js";
import { INTERNALS, type Middleware, type Step } from "./runtime.js";

/** The last argument of `scope`. */
export interface ScopeOptions {
  /** Refuses any handler for these commands that is not registered through the scope. */
  readonly required?: boolean | undefined;
}

type AnyFunction = (...args: never) => unknown;

/** The tables of a bus, as a bus or a scope sees them. */
interface Tables extends Pick<Routes, "bus" | "registry"> {
  readonly patterns?: readonly string[];
  /** A scope's methods, with a `module` that does not leave out the names outside the scope. */
  readonly registration?: Registration;
}

interface ScopedEntry extends CommandEntry {
  /** The scopes through which the entry was registered. */
  readonly scopes?: readonly Tables[];
}

type UntypedScope = Omit<Registration, "use"> & { readonly [INTERNALS]: Tables };

function covers(patterns: readonly string[], pattern: string): boolean {
  return patternsOf(pattern).some((wider) => patterns.includes(wider));
}

function namesInModuleOf(patterns: readonly string[], pattern: string): string[] {
  return patterns.filter((own) => splitName(own)[0] === splitName(pattern)[0]);
}

/**
 * A scope may list all of a module's names, which only the compiler knows. So a fallback, or a
 * method that may not be a command, need only belong to one of the scope's modules.
 */
function admits(patterns: readonly string[], { pattern, named }: CommandEntry): boolean {
  if (covers(patterns, pattern)) return true;
  return !(named && isName(pattern)) && namesInModuleOf(patterns, pattern).length > 0;
}

/** The part of a module's entry that is in the scope. A loader becomes one entry for each name. */
function partInScope(patterns: readonly string[], entry: CommandEntry): CommandEntry[] {
  const names = namesInModuleOf(patterns, entry.pattern);
  // A module that is wholly outside the scope is kept, so that it is refused.
  if (covers(patterns, entry.pattern) || !names.length) return [entry];
  return isName(entry.pattern) ? [] : names.map((pattern) => ({ ...entry, pattern }));
}

/** A step that skipped `next` would answer for a handler, with a result that nothing has checked. */
function insistOnNext(step: Middleware): Middleware {
  return (call, next) => {
    let isCalled = false;
    const result = step(call, (changes) => {
      isCalled = true;
      return next(changes);
    });
    if (isCalled) return result;
    return Promise.resolve(result).then((value) => {
      const problem = "is in a scope whose step did not call next. Return next(), or throw";
      check(isCalled, call.name, problem);
      return value;
    });
  };
}

/** Keeps every call of the scope's commands from handlers that were registered outside it. */
function requireScope(tables: Tables, patterns: readonly string[]): void {
  const { registry } = tables;
  const isOutsider = (entry: ScopedEntry): boolean =>
    entry.rank < MIDDLEWARE && !entry.scopes?.includes(tables);

  const admit = (entry: ScopedEntry): void => {
    const { pattern } = entry;
    // A loader stands for its whole module. A wider fallback is allowed, and serves the other names.
    const isLoader = !isName(pattern) && !isFallback(entry);
    const overlaps =
      covers(patterns, pattern) || (isLoader && namesInModuleOf(patterns, pattern).length > 0);
    const problem = `has a handler outside the required scope of ${patterns.join(", ")}. Register it through that scope, or through a scope inside it`;
    check(!overlaps || !isOutsider(entry), pattern, problem);
  };

  for (const entry of registry.entries()) admit(entry);
  registry.addRule({ admit, hides: (entry, name) => covers(patterns, name) && isOutsider(entry) });
}

function createScope(outer: Tables, patterns: readonly string[], step: Middleware): UntypedScope {
  const { bus } = outer;
  const middleware = insistOnNext(step);

  const enclose = (entry: ScopedEntry): ScopedEntry => {
    check(admits(patterns, entry), entry.pattern, `is outside its scope of ${patterns.join(", ")}`);
    // Anything but a function is left for the registry to refuse.
    if (typeof entry.run !== "function") return entry;
    const scopes = [...(entry.scopes ?? []), tables];
    return { ...entry, run: wrap(bus, middleware, entry.run as Step), scopes };
  };
  const add: Tables["registry"]["add"] = (entries) => outer.registry.add(entries.map(enclose));
  const registration = createRegistration(add);
  const tables: Tables = { bus, registry: { ...outer.registry, add }, patterns, registration };

  const { handle, fallback } = registration;
  const { module } = createRegistration((entries) =>
    add(entries.flatMap((entry) => partInScope(patterns, entry))),
  );
  return { handle, module, fallback, [INTERNALS]: tables };
}

/** Registers on a bus or in a scope. Unlike a scope's own `module`, this one registers every method. */
export function registrationOf(busOrScope: object): Pick<Registration, "handle" | "module"> {
  const tables = (busOrScope as Partial<UntypedScope>)[INTERNALS];
  return tables?.registration ?? (busOrScope as Registration);
}

/**
 * Returns `handle`, `module` and `fallback` for the commands that match. Their handlers run inside
 * `step`, and see the context that it passes to `next`.
 *
 * @example
 * ```ts
 * import { scope } from "busmap";
 * const dated = scope(bus, "student.*", (_, next) => next({ context: { now: new Date() } }));
 * dated.handle("student.add", ({ name }, call) => ({ id: call.context.now.getTime(), name }));
 * ```
 */
export function scope<
  Commands,
  Events,
  Context,
  Patterns extends string,
  Returned extends Passed,
  Within = "*",
  Outer = Context,
>(
  parent: ScopeParent<Commands, Events, Context, Within, Outer>,
  patterns: OneOrMore<Patterns, PatternWithin<NoInfer<Commands>, NoInfer<Within>> & string>,
  step: StepOf<NoInfer<Commands>, NoInfer<Patterns>, NoInfer<Events>, NoInfer<Context>, Returned>,
  options?: ScopeOptions,
): Scope<Commands, Patterns, Events, Context & AddedBy<Returned>, Outer>;
/** Makes a scope over every command of a bus, or of another scope. */
export function scope<
  Commands,
  Events,
  Context,
  Returned extends Passed,
  Within = "*",
  Outer = Context,
  Rest extends [options?: ScopeOptions | undefined] | [step: AnyFunction] = [],
>(
  parent: ScopeParent<Commands, Events, Context, Within, Outer>,
  step: StepOf<NoInfer<Commands>, NoInfer<Within>, NoInfer<Events>, NoInfer<Context>, Returned>,
  // A function here belongs to the other overload. Refusing it by arity reports a wrong step only once.
  ...options: Rest extends [AnyFunction] ? [] : Rest
): Scope<Commands, Within, Events, Context & AddedBy<Returned>, Outer>;
export function scope(busOrScope: object, ...args: unknown[]): object {
  const outer = (busOrScope as Partial<UntypedScope> | undefined)?.[INTERNALS];
  check(outer, "scope", "needs a bus or a scope as its first argument");
  const { patterns: within = ["*"] } = outer;
  const [listed, step, options] = typeof args[0] === "function" ? [within, ...args] : args;
  check(typeof step === "function", "scope", "needs a function as its step");

  const patterns = widest(listed as string[]);
  check(patterns.length, "scope", "needs at least one pattern");
  for (const pattern of patterns) {
    check(covers(within, pattern), pattern, `is outside its outer scope of ${within.join(", ")}`);
  }
  const created = createScope(outer, patterns, step as Middleware);
  if ((options as ScopeOptions | undefined)?.required) requireScope(created[INTERNALS], patterns);
  return created;
}
