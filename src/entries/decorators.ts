export { createDecorators } from "./create-decorators.js";
export { type ScanOptions, scan } from "./scan.js";
export type { CommandMarker, Decorators, ModuleMarker } from "./types.js";
