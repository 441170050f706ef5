import type { CommandName, OneOf } from "../types/names.js";
import type { NameAlone, PayloadArgument } from "../types/send-args.js";

/** The `enqueue` method of a queue, which takes `Options` and resolves to `Stored`. */
export interface Enqueuer<in out Commands, Options, Stored> {
  /** Stores a command that needs no payload. */
  enqueue<Name extends string>(name: NameAlone<Commands, Name>): Promise<Stored>;
  /** Stores a command, and resolves once JetStream has it. */
  enqueue<Name extends string>(
    name: OneOf<Name, CommandName<Commands>>,
    payload: PayloadArgument<Commands, Name>,
    options?: Options,
  ): Promise<Stored>;
}
