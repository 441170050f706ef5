// TEMPORARY: use toRich of encode.js.
import { toRich } from "./encode.js";
import { PLAIN } from "./format.js";

export const writeTable = (value: unknown, _types: undefined): string =>
  toRich({ type: PLAIN, text: JSON.stringify(value) }).text;
