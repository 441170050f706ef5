export interface Fifo<Item> {
  size(): number;
  push(item: Item): void;
  shift(): Item | undefined;
}

/** First in, first out. `Array.prototype.shift` copies a long array on every call. */
export function createFifo<Item>(): Fifo<Item> {
  let incoming: Item[] = [];
  let outgoing: Item[] = [];
  return {
    size: () => incoming.length + outgoing.length,
    push: (item) => void incoming.push(item),
    shift() {
      if (!outgoing.length) [outgoing, incoming] = [incoming.reverse(), outgoing];
      return outgoing.pop();
    },
  };
}
