import type { ErrorCode, Issue } from "../../errors/codes.js";
import type { Schema } from "../../support/standard-schema.js";
import type { DescribeOptions } from "../describe-commands.js";
import type { CommandsOf, WhileInferring } from "../types.js";

/** A gateway reports the two codes that are left out as `HANDLER_FAILED`. */
type BuiltInCode = Exclude<ErrorCode, "INVALID_ARGUMENT" | "DUPLICATE_HANDLER">;

interface Failure<Code, Data> {
  readonly code: Code;
  readonly message: string;
  readonly data: Data;
}

type BuiltInFailure<Code = BuiltInCode> = Code extends "INVALID_PAYLOAD"
  ? Failure<Code, { readonly issues: readonly Issue[]; readonly more?: number }>
  : Failure<Code, { readonly retryAfter?: number } | undefined>;

type DeclaredFailure<Command> = Command extends { readonly errors: infer Errors }
  ? { [Code in keyof Errors]: Failure<Code, Errors[Code]> }[keyof Errors]
  : never;

type CommandsIn<Commands> = {
  [TopKey in keyof Commands]: TopKey extends `${string}.${string}`
    ? Commands[TopKey]
    : Commands[TopKey][keyof Commands[TopKey]];
}[keyof Commands];

/** A failure that `errors.format` receives: a union by `code` of the built-in and declared errors. */
export type RouteError<Contract> =
  BuiltInFailure | DeclaredFailure<CommandsIn<CommandsOf<Contract>>>;

/** Has a literal of each kind at every depth, so that a body such as `{ kind: "client" }` is not widened. */
type Literals = "" | 0 | false | Literals[] | { [key: string]: Literals };

/** The second argument of `routesOf`. `Body` is inferred from `errors.schema`. */
export interface RoutesOptions<Contract, Body = unknown> extends DescribeOptions<Contract> {
  /** The start of the path that the handler sees, such as `"/api"`; empty by default. */
  readonly base?: string | undefined;
  /** Replaces `{ code, message, data }` as the body of every failure. */
  readonly errors?:
    | {
        /** Describes the body in the OpenAPI document. */
        readonly schema: Schema<unknown, Body>;
        /** Returns the body. A `status` from 400 to 599 replaces the usual one. */
        readonly format: (error: RouteError<Contract>) => {
          readonly status?: number | undefined;
          readonly body: NoInfer<Body> | WhileInferring<Body, Literals>;
        };
      }
    | undefined;
}
