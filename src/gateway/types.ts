import type { Schema } from "../support/standard-schema.js";
import type { CallInfo } from "../types/call.js";
import type { CommonPayload, PayloadOf } from "../types/commands.js";
import type { CommandName, NamesMatching, Pattern } from "../types/names.js";
import type { SendOptions } from "../types/send-args.js";
import type { None, TakenByAll } from "../types/support.js";

/**
 * A failure as it may leave the process: no stack and no cause.
 *
 * @example
 * ```ts
 * const error: import("busmap/gateway").ReplyError = { code: "TAKEN", message: "Taken", data: { id: 1 } };
 * ```
 */
export interface ReplyError {
  readonly code: string;
  readonly message: string;
  readonly data?: unknown;
}

/**
 * What a gateway answers, and what a transport brings back.
 *
 * @example
 * ```ts
 * const reply: import("busmap/gateway").Reply = await gateway.dispatch({ name: "student.list" });
 * ```
 */
export type Reply =
  | { readonly ok: true; readonly value: unknown }
  | { readonly ok: false; readonly error: ReplyError };

/**
 * Carries a call to a gateway and brings back its reply. A throw becomes `UNAVAILABLE`.
 *
 * @example
 * ```ts
 * const inProcess: import("busmap/gateway").Transport = ({ name, payload, signal }) =>
 *   gateway.dispatch({ name, payload }, { signal });
 * ```
 */
export type Transport<Context = unknown> = (call: CallInfo<Context>) => Promise<Reply>;

/**
 * The type of `unchecked`.
 *
 * @example
 * ```ts
 * import { type Unchecked, unchecked } from "busmap/gateway";
 * const open: Record<"student.list", Unchecked> = { "student.list": unchecked };
 * ```
 */
export type Unchecked = { readonly "~unchecked": true };

type SchemaTakers<Commands, Name> = Name extends unknown
  ? (value: Schema<unknown, PayloadOf<Commands, Name>>) => void
  : never;

/** A schema whose output fits every command that a pattern matches. */
type SchemaFor<Commands, Scope> = Scope extends "*"
  ? Schema<unknown, CommonPayload<Commands, CommandName<Commands>>>
  : TakenByAll<SchemaTakers<Commands, NamesMatching<Commands, Scope>>>;

/**
 * The second argument of `createGateway`.
 *
 * @example
 * ```ts
 * import { type GatewayOptions, unchecked } from "busmap/gateway";
 * const options: GatewayOptions<Commands> = { expose: { "student.list": unchecked } };
 * ```
 */
export interface GatewayOptions<Commands> {
  /** What can be reached, each name or pattern with the schema of its payload or `unchecked`. */
  readonly expose: {
    readonly [Scope in Pattern<Commands>]?: Unchecked | SchemaFor<Commands, Scope>;
  };
  /** Outside names for exposed commands. */
  readonly aliases?: { readonly [alias: string]: CommandName<Commands> } | undefined;
  /** Matches names and aliases in any letter case. */
  readonly ignoreCase?: boolean | undefined;
  /** Receives the errors whose details are kept from the caller; `console.error` by default. */
  readonly onError?: ((error: unknown, call: { readonly name: string }) => void) | undefined;
}

/**
 * The second argument of `dispatch`.
 *
 * @example
 * ```ts
 * await gateway.dispatch({ name: "student.list" }, { signal: AbortSignal.timeout(500) });
 * ```
 */
export interface DispatchOptions<Context = None> extends SendOptions<Context> {
  /** After an abort, answer only once the handler has ended. For servers that count running calls. */
  readonly waitForHandler?: boolean | undefined;
}

/**
 * The guarded door to a bus.
 *
 * @example
 * ```ts
 * const reply = await gateway.dispatch({ module: "student", command: "add", payload: { name: "Ada" } });
 * if (!reply.ok) console.log(reply.error.code);
 * ```
 */
export interface Gateway<Context = None> {
  /** Runs `{ name, payload }` or `{ module, command, payload }`. Takes anything; never rejects. */
  readonly dispatch: (request: unknown, options?: DispatchOptions<Context>) => Promise<Reply>;
  /** The names and aliases that it answers now, and `"module.*"` where a fallback takes any. */
  readonly routes: () => string[];
  /** For servers: turns their own failure into a safe reply, and tells `onError` as `dispatch` does. */
  readonly refuse: (error: unknown, name: string) => Reply;
}
