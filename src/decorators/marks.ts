import type { RegistrationOptions } from "../core/internal.js";

// Marks live on the class itself, under a registered symbol, so that nothing is global and any
// copy of the package can read them.
const MARKS = Symbol.for("busmap.marks");

export type Class = new (...args: unknown[]) => object;

interface CommandMark {
  readonly name: string;
  readonly method: string | symbol;
  readonly options: RegistrationOptions | undefined;
}

export interface Marks {
  module?: { readonly name: string | number; readonly options: RegistrationOptions | undefined };
  readonly commands: CommandMark[];
}

/**
 * The key under which compilers store a class's decorator metadata. tsc passes metadata only
 * where `Symbol.metadata` exists, so this defines it as esbuild and Babel assume it.
 */
export function metadataKey(): symbol {
  const symbols = Symbol as { metadata?: symbol };
  symbols.metadata ??= Symbol.for("Symbol.metadata");
  return symbols.metadata;
}

function own(holder: object | undefined, key: symbol): object | undefined {
  return holder && Object.getOwnPropertyDescriptor(holder, key)?.value;
}

/** The marks to add to. `holder` is a class, or the metadata object of one. */
export function marksOn(holder: object): Marks {
  if (!own(holder, MARKS)) Object.defineProperty(holder, MARKS, { value: { commands: [] } });
  return own(holder, MARKS) as Marks;
}

/** A class's marks with those that it inherits. What a subclass restates replaces its parent's. */
export function readMarks(subject: unknown): Marks {
  if (typeof subject !== "function") return { commands: [] };
  const inherited = readMarks(Object.getPrototypeOf(subject));
  const stated = [own(subject, MARKS), own(own(subject, metadataKey()), MARKS)] as (
    | Marks
    | undefined
  )[];
  const commands = stated.flatMap((marks) => marks?.commands ?? []);
  const kept = inherited.commands.filter(
    ({ name, method }) => !commands.some((mark) => mark.name === name && mark.method === method),
  );
  const module = stated[0]?.module ?? inherited.module;
  return { commands: [...kept, ...commands], ...(module && { module }) };
}
