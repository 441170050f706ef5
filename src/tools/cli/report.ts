import { relative } from "node:path";
import type { Node, SourceFile } from "typescript";

/** A problem that the user can fix. Its message says how, and the command exits with code 2. */
export class UsageError extends Error {}

/** The answer of a subcommand, as data for `--json` and as text. */
export interface Report {
  readonly data: object;
  readonly lines: string[];
  readonly exitCode?: number;
}

/** Lines and columns start at 1. The path is relative to the working directory. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export function placeAt(cwd: string, file: SourceFile, position: number): Place {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: relative(cwd, file.fileName), line: line + 1, column: character + 1 };
}

export function placeOf(cwd: string, node: Node): Place {
  return placeAt(cwd, node.getSourceFile(), node.getStart());
}

export function formatPlace({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}

/** Quotes a name, so that its line breaks and control characters cannot act on a terminal. */
export const quote = (name: string): string => JSON.stringify(name);

export function quoteSome(names: string[], limit: number): string {
  const rest = names.length > limit ? ` and ${names.length - limit} more` : "";
  return names.slice(0, limit).map(quote).join(", ") + rest;
}

export const count = (amount: number, noun: string): string =>
  `${amount} ${noun}${amount === 1 ? "" : "s"}`;
