export { createDecorators, type Decorators } from "./create-decorators.js";
export { type ScanOptions, scan } from "./scan.js";
