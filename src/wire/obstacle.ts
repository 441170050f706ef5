// TEMPORARY
export { unsentResult } from "./unsendable.js";
