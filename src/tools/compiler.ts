import type TypeScript from "typescript";

export type Compiler = typeof TypeScript;

/**
 * The user's own compiler. The tools never import one, because its enums differ between versions:
 * tsserver passes it to the plug-in, and the command loads it from the project.
 */
export let ts: Compiler;

export function setCompiler(compiler: Compiler): void {
  ts = compiler;
}
