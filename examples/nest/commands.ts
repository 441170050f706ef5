import type { ContextId } from "@nestjs/core";
import type { None } from "busmap";
import { createDecorators } from "busmap/decorators";

export interface Commands {
  visit: { count: { result: number } };
  cart: { add: { payload: string; result: string }; addAll: { payload: string[]; result: string } };
}

export interface Context {
  user?: string;
  /** Nest keeps the request-scoped providers of one outermost call under this id. */
  contextId?: ContextId;
}

export const { Command } = createDecorators<Commands, None, Context>();
