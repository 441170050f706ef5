import type { RegistrationOptions } from "../core/internal.js";
import { check } from "../errors/raise.js";
import { checkName, checkPattern, joinName } from "../support/names.js";
import type { Key } from "../types/names.js";
import type { None } from "../types/support.js";
import type { CommandMap, EventMap } from "../types/valid-map.js";
import { marksOn, metadataKey } from "./marks.js";
import type { Decorators } from "./types.js";

interface Decorated {
  readonly holder: object | undefined;
  readonly method: string | symbol;
  readonly isInstanceMethod: boolean;
}

/** Reads the arguments of a standard or an experimental decorator. */
function decoratedBy(target: object, second: unknown, descriptor?: PropertyDescriptor): Decorated {
  if (typeof second === "object") {
    const context = second as ClassMemberDecoratorContext;
    const isInstanceMethod = context.kind === "method" && !context.static && !context.private;
    return { holder: context.metadata, method: context.name, isInstanceMethod };
  }
  const isInstanceMethod = typeof target === "object" && typeof descriptor?.value === "function";
  return { holder: target.constructor, method: second as string | symbol, isInstanceMethod };
}

function Module(name: Key, options?: RegistrationOptions): (subject: object) => void {
  const pattern = checkPattern(joinName(name, "*"));
  return (subject) => {
    const marks = marksOn(subject);
    check(!marks.module, pattern, "is a second @Module on one class. Use @Command for the others");
    marks.module = { name, options };
  };
}

function Command(
  names: string | string[],
  options?: RegistrationOptions,
): (...args: Parameters<typeof decoratedBy>) => void {
  const checked = [...new Set([names].flat())].map(checkName);
  return (...args) => {
    const { holder, method, isInstanceMethod } = decoratedBy(...args);
    for (const name of checked) {
      check(isInstanceMethod, name, "must decorate a method that is neither static nor #private");
      check(
        holder,
        name,
        "needs a compiler that passes decorator metadata, such as TypeScript 5.2",
      );
      marksOn(holder).commands.push({ name, method, options });
    }
  };
}

/**
 * Makes `@Module` and `@Command` for a map. They only mark a class; `scan` registers it.
 *
 * @example
 * ```ts
 * import { createDecorators } from "busmap/decorators";
 * export const { Module, Command } = createDecorators<Commands>();
 * ```
 */
export function createDecorators<
  Commands extends CommandMap<Commands>,
  Events extends EventMap<Events> = None,
  Context extends object = None,
>(): Decorators<Commands, Events, Context> {
  metadataKey();
  return { Module, Command } as unknown as Decorators<Commands, Events, Context>;
}
