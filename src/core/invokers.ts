import { check } from "../errors/raise.js";
import type { Invokers, TryInvokers } from "../types/invokers.js";
import type { Sender } from "../types/sender.js";

type Method = "send" | "trySend";
type UntypedSender = Record<Method, (name: string, payload: unknown, options: unknown) => unknown>;

/** The run-time side of the type `ReservedKey`. */
function isReserved(key: string): boolean {
  return key === "then" || key === "toJSON" || key in Object.prototype || /^(__|\$\$|@@)/.test(key);
}

const MEMBERS = /* @__PURE__ */ Symbol("members");

interface LazyMembers {
  readonly create: (key: string) => unknown;
  /** Keeps each member's identity even after the object is frozen. */
  readonly created: Map<string, unknown>;
}

/**
 * A map exists only as a type, so each member is created when it is first read. The Proxy is the
 * prototype, and not the object itself, so that later reads find an own property and skip the trap.
 */
const lazyPrototype: object = /* @__PURE__ */ new Proxy(
  {},
  {
    get(target, key, receiver: { readonly [MEMBERS]?: LazyMembers }): unknown {
      const members = typeof key === "string" && !isReserved(key) && receiver[MEMBERS];
      if (!members) return Reflect.get(target, key, receiver);
      const value = members.created.get(key) ?? members.create(key);
      members.created.set(key, value);
      Reflect.defineProperty(receiver, key, { value });
      return value;
    },
  },
);

function createLazyObject(create: LazyMembers["create"]): object {
  const members: LazyMembers = { create, created: new Map() };
  return Object.defineProperty(Object.create(lazyPrototype), MEMBERS, { value: members });
}

const caches: Record<Method, WeakMap<object, object>> = {
  send: /* @__PURE__ */ new WeakMap(),
  trySend: /* @__PURE__ */ new WeakMap(),
};

function createInvokers(caller: string, method: Method, source: object): object {
  const sender = source as UntypedSender;
  check(typeof sender?.[method] === "function", caller, "needs a bus, a call or another Sender");
  const modules = createLazyObject((module) =>
    createLazyObject((command) => {
      const name = `${module}.${command}`;
      return (payload: unknown, options: unknown) => sender[method](name, payload, options);
    }),
  );
  caches[method].set(sender, modules);
  return modules;
}

/**
 * Returns every command as a function that calls `send`. An editor links each function to its entry
 * in the map. The sender may be a bus, a client, a handler's call or a reaction's event.
 *
 * @example
 * ```ts
 * import { invokers } from "busmap";
 * const { student } = invokers(bus);
 * const ada = await student.add({ name: "Ada" });
 * ```
 */
export function invokers<Commands, Context>(
  sender: Sender<Commands, Context>,
): Invokers<Commands, Context> {
  const modules = caches.send.get(sender) ?? createInvokers("invokers", "send", sender);
  return modules as Invokers<Commands, Context>;
}

/**
 * Like `invokers`, but each function calls `trySend`, and so resolves to an outcome.
 *
 * @example
 * ```ts
 * import { tryInvokers } from "busmap";
 * const outcome = await tryInvokers(bus).student.add({ name: "Ada" });
 * if (!outcome.ok) console.log(outcome.error.code);
 * ```
 */
export function tryInvokers<Commands, Context>(
  sender: Sender<Commands, Context>,
): TryInvokers<Commands, Context> {
  const modules = caches.trySend.get(sender) ?? createInvokers("tryInvokers", "trySend", sender);
  return modules as TryInvokers<Commands, Context>;
}
