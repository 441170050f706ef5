/** Whether an object has no class. The root of a chain is some realm's `Object.prototype`. */
export function isPlain(object: object): boolean {
  return !Object.getPrototypeOf(Object.getPrototypeOf(object) ?? object);
}

/** Visits what an object's classes declare, from the base down, and then its own properties. */
export function forEachMember(
  holder: object,
  visit: (key: string, member: PropertyDescriptor, holder: object) => void,
): void {
  if (!isPlain(holder)) forEachMember(Object.getPrototypeOf(holder), visit);
  for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
    visit(key, member, holder);
  }
}
