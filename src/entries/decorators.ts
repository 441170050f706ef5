export { createDecorators } from "../decorators/create-decorators.js";
export { type ScanOptions, scan } from "../decorators/scan.js";
export type { CommandMarker, Decorators, ModuleMarker } from "../decorators/types.js";
