// The untyped shapes that the core works with. `createBus` joins them to the public types.
import type { BusError } from "../errors/bus-error.js";
import type { CallInfo } from "../types/call.js";
import type { HandlerOptions } from "../types/handlers.js";

export interface Options {
  readonly signal?: AbortSignal | undefined;
  readonly context?: object | undefined;
}

export type Emit = (name: string, payload?: unknown) => void;

/** What `next({ emit })` puts in the place of `call.emit`. */
export interface Diversion extends Emit {
  /** Runs each inner attempt in the core's place, so that it can follow the attempt's fate. */
  readonly nest?: (step: Step, call: RunningCall, run: Run) => Promise<unknown>;
}

/** What a call or an event inherits from: a call, or else the bus. */
export interface Origin extends Options {
  readonly context: object;
  readonly diversion?: Diversion | undefined;
}

export interface Changes extends Options {
  readonly payload?: unknown;
  readonly emit?: Diversion | undefined;
  /** For middleware that races its own signal: `next` settles only when the inner chain does. */
  readonly wait?: boolean | undefined;
}

/** What a call is of. */
export interface Target {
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

export interface RunningCall extends CallInfo<object>, Target, Emitting {
  readonly send: Send;
  readonly trySend: Send;
  readonly diversion: Diversion | undefined;
}

/** A handler, or a handler with middleware around it. */
export type Step = (payload: unknown, call: RunningCall) => unknown;

export type Run = (step: Step, call: RunningCall) => Promise<unknown>;

export type Around = (call: RunningCall, next: (changes?: Changes) => Promise<unknown>) => unknown;

export interface RegistrationOptions extends HandlerOptions {
  readonly when?: Step | undefined;
  readonly commands?: readonly (string | number)[] | undefined;
}

/** Where a bus keeps its tables, for `internal.ts`. Registered, so that ESM and CJS copies agree. */
export const INTERNALS: unique symbol = Symbol.for("busmap.bus");
