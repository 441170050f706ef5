// The untyped shapes that the core works with. `createBus` joins them to the public types.
import type { BusError } from "../errors/bus-error.js";
import type { CallInfo } from "../types/call.js";
import type { HandlerOptions } from "../types/handlers.js";
import type { Cancellation } from "./cancellation.js";

export interface Options {
  readonly signal?: AbortSignal | undefined;
  readonly context?: object | undefined;
  readonly cancellation?: Cancellation | undefined;
}

export type Emit = (name: string, payload?: unknown) => void;

/** What `next({ emit })` puts in the place of `call.emit`. */
export interface EmitOverride extends Emit {
  /** `deferEvents` runs each inner chain, nested call and reaction, to learn whether it succeeds. */
  readonly runAttempt?: (step: Step, call: RunningCall, run: Run) => Promise<unknown>;
}

/** What a call or an event inherits from: a call, or else the bus. */
export interface Parent extends Options {
  readonly context: object;
  readonly emitOverride?: EmitOverride | undefined;
}

/** The argument of `next`. With a `cancellation`, the middleware itself decides how long to wait. */
export interface Changes extends Options {
  readonly payload?: unknown;
  readonly emit?: EmitOverride | undefined;
}

/** The members of a call that depend only on its name. */
export interface Command {
  readonly name: string;
  readonly module: string;
  readonly command: string;
  readonly fail: (code: string, data?: unknown) => BusError;
}

export type Send = (name: string, payload?: unknown, options?: Options) => Promise<unknown>;

export interface Emitting {
  readonly emit: Emit;
  readonly publish: (name: string, payload?: unknown) => Promise<unknown>;
}

export interface RunningCall extends CallInfo<object>, Command, Emitting {
  context: object;
  readonly send: Send;
  readonly trySend: Send;
  readonly emitOverride: EmitOverride | undefined;
  readonly cancellation: Cancellation | undefined;
  /** The middleware that has just called `next`. The next one in reads it as it starts. */
  layer: Layer | undefined;
}

/** One middleware's part in one call. */
export interface Layer {
  readonly outer: Layer | undefined;
  /** What `next` last returned to the middleware. */
  result: Promise<unknown> | undefined;
  /** What the middleware returned. */
  outcome: unknown;
}

/** A handler, or a handler with middleware around it. */
export type Step = (payload: unknown, call: RunningCall) => unknown;

export type Run = (step: Step, call: RunningCall) => Promise<unknown>;

export type Middleware = (
  call: RunningCall,
  next: (changes?: Changes) => Promise<unknown>,
) => unknown;

export interface RegistrationOptions extends HandlerOptions {
  readonly when?: Step | undefined;
  readonly commands?: readonly (string | number)[] | undefined;
}

/** The key of a bus's tables. The symbol is registered, so that the ESM and CJS copies agree. */
export const INTERNALS: unique symbol = Symbol.for("busmap.bus");
