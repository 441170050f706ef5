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

/**
 * The members of `Candidates` that every function in `Takers` accepts. It stands in for an
 * intersection where a pattern spans many commands, since intersecting them is cubic or worse.
 */
export type AcceptedByAll<Candidates, Takers> = Candidates extends unknown
  ? [Takers] extends [(value: Candidates) => void]
    ? Candidates
    : never
  : never;

/** The intersection of what the functions in `Takers` accept. */
export type TakenByAll<Takers> = [Takers] extends [(value: infer Value) => void] ? Value : never;

/** What follows from a name that the compiler has refused, so that one typo gives one error. */
// biome-ignore lint/suspicious/noExplicitAny: only code that already fails to compile sees it
export type AfterError = any;

export type Awaitable<Value> = Value | Promise<Value>;
