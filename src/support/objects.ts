/** Whether an object has no class. The root of a prototype chain is some realm's `Object.prototype`. */
export function isPlain(object: object): boolean {
  return !Object.getPrototypeOf(Object.getPrototypeOf(object) ?? object);
}

/** Visits what an object's classes declare, from the base class down, and then its own properties. */
export function forEachMember(
  holder: object,
  visit: (key: string | symbol, member: PropertyDescriptor, holder: object) => void,
): void {
  if (!isPlain(holder)) forEachMember(Object.getPrototypeOf(holder), visit);
  for (const key of Reflect.ownKeys(holder)) {
    const member = Object.getOwnPropertyDescriptor(holder, key);
    // A Proxy may list a key that it does not have.
    if (member) visit(key, member, holder);
  }
}
