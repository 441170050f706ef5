export interface Payload {
  readonly n: number;
}

export type Handler = (payload: Payload) => Promise<number>;
export type Listener = (payload: Payload) => unknown;
export type Around = <Given>(call: unknown, next: () => Promise<Given>) => Promise<Given>;

export const COMMANDS = 200;
export const EVENTS = 50;

/** Each function is compiled from text of its own: closures of one literal would share type feedback. */
function distinct<Item>(count: number, source: (index: number) => string): Item[] {
  return new Function(
    "tally",
    `return [${Array.from({ length: count }, (_, index) => source(index))}]`,
  )(tally);
}

/** What the listeners add up, to be checked after the run. */
export const tally = { sum: 0 };

/** Literals, so that the names are interned as those in a program's source are. */
export const names: `${string}.${string}`[] = distinct(
  COMMANDS,
  (index) => `"m${index % 20}.c${index}"`,
);
export const handlers: Handler[] = distinct(
  COMMANDS,
  (index) => `async (payload) => payload.n + ${index}`,
);
export const middleware: Around[] = distinct(3, () => "async (call, next) => next()");

/** `perEvent` listeners for each event. Each adds the payload and its event's index to the tally. */
export function listeners(
  perEvent: number,
  isAsync: boolean,
): [name: `${string}.${string}`, listener: Listener][] {
  const source = (index: number): string =>
    `${isAsync ? "async " : ""}(payload) => { tally.sum += payload.n + ${index % EVENTS}; }`;
  return distinct<Listener>(EVENTS * perEvent, source).map((listener, index) => [
    at(names, index % EVENTS),
    listener,
  ]);
}

export function at<Item>(items: readonly Item[], index: number): Item {
  return items[index] as Item;
}

export const commands = names.map((name, index) => {
  const [module, command] = name.split(".") as [string, string];
  return { name, module, command, handler: at(handlers, index) };
});

/** `{ module: { command: make(handler) } }` */
export function byModule<Item>(
  make: (handler: Handler) => Item,
): Record<string, Record<string, Item>> {
  const modules: Record<string, Record<string, Item>> = {};
  for (const { module, command, handler } of commands)
    modules[module] = { ...modules[module], [command]: make(handler) };
  return modules;
}
