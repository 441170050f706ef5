/** The second argument of an HTTP handler's `context`. */
export interface HttpReply {
  /** Sent with the answer, success or failure. It cannot change the content's type or length. */
  readonly headers: Headers;
}

/** Lower-case names. Only `set-cookie` has a list. */
export type HeaderTable = Record<string, string | string[]>;

/** They say how to read the body, which only the handler knows. */
const FRAMING = new Set([
  "content-type",
  "content-length",
  "content-encoding",
  "transfer-encoding",
]);

/** Makes its `Headers` only when asked, since most calls add none. */
export class LazyReply implements HttpReply {
  #headers: Headers | undefined;

  get headers(): Headers {
    this.#headers ??= new Headers();
    return this.#headers;
  }

  /** Writes what the call has added over `table`, and after its cookies. */
  addTo(table: HeaderTable): HeaderTable {
    for (const [name, value] of this.#headers ?? [])
      if (!FRAMING.has(name)) addHeader(table, name, value);
    return table;
  }
}

function addHeader(table: HeaderTable, name: string, value: string): void {
  table[name] = name === "set-cookie" ? [...(table[name] ?? []), value] : value;
}

export function toTable(headers: Headers): HeaderTable {
  const table: HeaderTable = {};
  for (const [name, value] of headers) addHeader(table, name, value);
  return table;
}

export function toHeadersInit(table: HeaderTable): HeadersInit {
  if (!table["set-cookie"]) return table as Record<string, string>;
  return Object.entries(table).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}
