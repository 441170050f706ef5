import type { ErrorsOf, PayloadOf, ResultOf, ValueOf } from "./commands.js";
import type { CommandName, OneOf } from "./names.js";
import type { OutcomeOf } from "./outcome.js";
import type { NameArgument, PayloadArgument, RestArguments, SendOptions } from "./send-args.js";
import type { None } from "./support.js";

/** A sender that lists no errors for a command accepts a bus that declares any. */
type ComparedErrors<Commands, Name extends string> = [keyof ErrorsOf<Commands, Name>] extends [
  never,
]
  ? unknown
  : Extract<OutcomeOf<Commands, Name>, { ok: false }>;

type CommandSignatures<Commands> = {
  [Name in CommandName<Commands>]: (payload: PayloadOf<Commands, Name>) => {
    result: ResultOf<Commands, Name>;
    errors: ComparedErrors<Commands, Name>;
  };
};

/** The type of `send`. */
export interface Send<Commands, Context = None> {
  /** Never set. The compiler compares this property, because it cannot compare generic signatures. */
  readonly "~commands"?: CommandSignatures<Commands>;
  /** Runs a command. Rejects with whatever its handler threw. */
  <Name extends string>(
    name: OneOf<Name, CommandName<Commands>>,
    payload: PayloadArgument<Commands, Name>,
    options?: SendOptions<Context>,
  ): Promise<ValueOf<Commands, Name>>;
  /** Runs a command that has no payload. It also accepts forwarded `SendArgs`. */
  <Name extends string, Args extends unknown[] = []>(
    name: NameArgument<Commands, Name, Context, Args>,
    ...args: RestArguments<Commands, Name, Context, Args>
  ): Promise<ValueOf<Commands, Name>>;
}

/** The type of `trySend`. */
export interface TrySend<Commands, Context = None> {
  /** Never set. The compiler compares this property, because it cannot compare generic signatures. */
  readonly "~commands"?: CommandSignatures<Commands>;
  /** Runs a command, and returns its outcome. Never rejects. */
  <Name extends string>(
    name: OneOf<Name, CommandName<Commands>>,
    payload: PayloadArgument<Commands, Name>,
    options?: SendOptions<Context>,
  ): Promise<OutcomeOf<Commands, Name>>;
  /** Returns the outcome of a command that has no payload. It also accepts forwarded `SendArgs`. */
  <Name extends string, Args extends unknown[] = []>(
    name: NameArgument<Commands, Name, Context, Args>,
    ...args: RestArguments<Commands, Name, Context, Args>
  ): Promise<OutcomeOf<Commands, Name>>;
}

/**
 * Something that can send these commands: a bus that has at least them, or a handler's `call`.
 *
 * @example
 * ```ts
 * import type { Sender } from "busmap";
 * const enrol = (students: Sender<Pick<Commands, "student">>) =>
 *   students.send("student.add", { name: "Ada" });
 * await enrol(bus);
 * ```
 */
export interface Sender<Commands, Context = None> {
  /** Runs a command. Rejects with whatever its handler threw. */
  readonly send: Send<Commands, Context>;
  /** Runs a command, and returns its outcome. Never rejects. */
  readonly trySend: TrySend<Commands, Context>;
}
