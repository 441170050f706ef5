import { check } from "../errors/raise.js";
import { isName, patternsOf, splitName, widest } from "../support/names.js";
import type { OneOrMore } from "../types/names.js";
import type { AddedBy, Passed, PatternWithin, Scope, ScopeParent, StepOf } from "../types/scope.js";
import type { CommandEntry } from "./choose.js";
import { wrap } from "./pipeline.js";
import { createRegistration, type Registration } from "./registration.js";
import type { Routes } from "./routes.js";
import { type Around, INTERNALS, type Step } from "./runtime.js";

/** What a scope is made in: a bus, or another scope. */
interface Parent extends Pick<Routes, "host"> {
  readonly registry: Pick<Routes["registry"], "add" | "byPattern">;
  readonly patterns?: readonly string[];
}

type UntypedScope = Omit<Registration, "use"> & { readonly [INTERNALS]: Parent };

function covers(patterns: readonly string[], pattern: string): boolean {
  return patternsOf(pattern).some((wider) => patterns.includes(wider));
}

/**
 * A scope may list all of a module's names, which only the compiler knows. So a loader, a fallback
 * or a method that may be no command need only be of a module that the scope has.
 */
function admits(patterns: readonly string[], { pattern, named }: CommandEntry): boolean {
  if (covers(patterns, pattern)) return true;
  const [module] = splitName(pattern);
  return !(named && isName(pattern)) && patterns.some((own) => splitName(own)[0] === module);
}

/** A step that skipped `next` would answer for a handler, with a result that nothing has checked. */
function insistingOnNext(step: Around): Around {
  return (call, next) => {
    let called = false;
    const result = step(call, (changes) => {
      called = true;
      return next(changes);
    });
    if (called) return result;
    return Promise.resolve(result).then((value) => {
      check(
        called,
        call.name,
        "is in a scope whose step did not call next. Return next(), or throw",
      );
      return value;
    });
  };
}

function createScope(parent: Parent, patterns: readonly string[], step: Around): UntypedScope {
  const { host, registry: outer } = parent;
  const around = insistingOnNext(step);

  const enclose = (entry: CommandEntry): CommandEntry => {
    check(admits(patterns, entry), entry.pattern, `is outside its scope of ${patterns.join(", ")}`);
    // Anything but a function is left for the registry to refuse.
    if (typeof entry.run !== "function") return entry;
    return { ...entry, run: wrap(host, around, entry.run as Step) };
  };
  const registry: Parent["registry"] = {
    byPattern: outer.byPattern,
    add: (entries, admit) => outer.add(entries.map(enclose), admit),
  };

  const { handle, module, fallback } = createRegistration(registry);
  return { handle, module, fallback, [INTERNALS]: { host, registry, patterns } };
}

/**
 * Gives `handle`, `module` and `fallback` for the commands that match. Their handlers run inside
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
): Scope<Commands, Patterns, Events, Context & AddedBy<Returned>, Outer>;
/** A scope over every command of a bus, or of another scope. */
export function scope<
  Commands,
  Events,
  Context,
  Returned extends Passed,
  Within = "*",
  Outer = Context,
>(
  parent: ScopeParent<Commands, Events, Context, Within, Outer>,
  step: StepOf<NoInfer<Commands>, NoInfer<Within>, NoInfer<Events>, NoInfer<Context>, Returned>,
): Scope<Commands, Within, Events, Context & AddedBy<Returned>, Outer>;
export function scope(busOrScope: object, ...args: unknown[]): object {
  const parent = (busOrScope as Partial<UntypedScope> | undefined)?.[INTERNALS];
  check(parent, "scope", "needs a bus or a scope as its first argument");
  const { patterns: within = ["*"] } = parent;
  const [listed, step] = args.length > 1 ? args : [within, args[0]];
  check(typeof step === "function", "scope", "needs a function as its step");

  const patterns = widest(listed as string[]);
  check(patterns.length, "scope", "needs at least one pattern");
  for (const pattern of patterns) {
    check(covers(within, pattern), pattern, `is outside its outer scope of ${within.join(", ")}`);
  }
  return createScope(parent, patterns, step as Around);
}
