/** Tells built-in kinds apart where `instanceof` would not: across frames, sandboxes and realms. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}
