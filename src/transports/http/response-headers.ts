/** The second argument of an HTTP handler's `context`. */
export interface HttpReply {
  /** Sent with the answer, success or failure. It cannot change the content's type or length. */
  readonly headers: Headers;
}

/** Lower-case names. Only `set-cookie` has a list. */
export type HeaderTable = Record<string, string | string[]>;

/** They say how the body is framed, which only the handler and its server know. */
const FRAMING = /^(content-(type|length|encoding)|transfer-encoding|trailer|keep-alive|upgrade)$/;
/** `Headers` also takes control characters, at which Node's servers throw. */
const FIELD_VALUE = /^[\t -~\x80-\xff]*$/;

/** Makes its `Headers` only when asked, since most calls add none. */
export class LazyReply implements HttpReply {
  #headers: Headers | undefined;

  get headers(): Headers {
    this.#headers ??= new Headers();
    return this.#headers;
  }

  /** What the call has added and can be sent, or `undefined` if it never asked. */
  added(report: (error: Error) => void): [string, string][] | undefined {
    if (!this.#headers) return undefined;
    return [...this.#headers].filter(([name, value]) => {
      if (FIELD_VALUE.test(value)) return !FRAMING.test(name);
      report(
        new Error(`The reply header "${name}" holds a control character, so it was not sent.`),
      );
      return false;
    });
  }
}

/** Writes headers over those in the table, and cookies after its cookies. */
export function addHeaders(table: HeaderTable, headers: Iterable<[string, string]>): HeaderTable {
  for (const [name, value] of headers)
    table[name] = name === "set-cookie" ? [...(table[name] ?? []), value] : value;
  return table;
}

export function toHeadersInit(table: HeaderTable): HeadersInit {
  if (!table["set-cookie"]) return table as Record<string, string>;
  return Object.entries(table).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}
