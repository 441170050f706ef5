/** A running server, bridge or worker. Closing it leaves the connection open. */
export interface Closable {
  /** Stops taking messages, and resolves when those in hand are done. Safe to call twice. */
  readonly close: () => Promise<void>;
}

export function closable(close: () => Promise<void>): Closable {
  let closing: Promise<void> | undefined;
  return {
    close() {
      closing ??= close();
      return closing;
    },
  };
}
