// TEMPORARY
export { CancellableOptions } from "../core/internal.js";
