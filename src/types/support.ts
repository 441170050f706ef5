declare const message: unique symbol;

/** A type that nothing satisfies, so that the compiler prints `Message` where a rule is broken. */
export interface CompileError<Message> {
  readonly [message]: Message;
}

/**
 * The default for a bus that has no events or no context.
 *
 * @example
 * ```ts
 * const bus = createBus<Commands, import("busmap").None, Context>({ context: { tenant: "a" } });
 * ```
 */
export type None = Record<never, never>;

/** The host's own `AbortSignal` type, so that the core compiles without DOM or Node types. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer HostSignal } }
  ? HostSignal
  : { readonly aborted: boolean; readonly reason: unknown };

type DisposableWhereDeclared = SymbolConstructor extends {
  readonly dispose: infer Dispose extends symbol;
}
  ? { [Key in Dispose]: () => void }
  : None;

/**
 * Undoes a registration. A second call does nothing, and `using` works where the runtime has it.
 */
export interface Remove extends DisposableWhereDeclared {
  (): void;
}

/** No value has this type, but unlike `never` it accepts `any`. */
export type OnlyAny = CompileError<"no value fits every name, so narrow the name">;

/** The type of whatever depends on a misspelt name, so that one typo causes only one error. */
// biome-ignore lint/suspicious/noExplicitAny: only code that already fails to compile sees it
export type AfterError = any;

/** `Promise` is listed because it is much quicker to compare than `PromiseLike`. */
export type Awaitable<Value> = Value | Promise<Value> | PromiseLike<Value>;
