// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code

/** What the shapes refer to. */
export const SHARED = `
type Status = "open" | "paid";
type Line = { kind: "item"; cents: number } | { kind: "tax"; rate: number };
type Id = string & { readonly brand: "Id" };
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
interface Tree { status: Status; children: Tree[] }
interface Box<Value> { value: Value; set: (value: Value) => void }
enum Level { Low, High }
declare const flag: boolean, count: number, text: string, id: Id, prices: number[], names: string[];
declare const lines: Line[], base: { id: number }, query: PromiseLike<string>;
declare function same<Value>(value: Value): Value;
declare function load<Value>(): Value;
declare function box<Value>(value: Value): Box<Value>;
`;

/** A type, an expression that has it, and one that does not. */
export type Shape = readonly [type: string, right: string, wrong: string];

export const SHAPES: Record<string, Shape> = {
  "string literal": ["Status", `"open"`, `"shut"`],
  "number literal": ["1 | 2", "1", "3"],
  "boolean literal": ["{ ok: true }", "{ ok: true }", "{ ok: false }"],
  "enum member": ["{ level: Level.High }", "{ level: Level.High }", "{ level: Level.Low }"],
  "literal field": ["{ status: Status }", `{ status: "open" }`, `{ status: "shut" }`],
  "deep literal": ["{ a: { b: Status[] } }", `{ a: { b: ["open"] } }`, `{ a: { b: ["shut"] } }`],
  "excess field": ["{ id: number }", "{ id: 1 }", "{ id: 1, extra: 1 }"],
  "optional field": ["{ note?: Status }", "{}", "{ note: 1 }"],
  nullable: ["{ status: Status } | null", `flag ? { status: "open" } : null`, "undefined"],
  tuple: ["[string, number]", `["a", 1]`, `[1, "a"]`],
  "tuple field": ["{ at: [number, Status] }", `{ at: [1, "open"] }`, "{ at: [1] }"],
  "variadic tuple": ["[Status, ...number[]]", `["open", ...prices]`, "[...prices]"],
  "union member": ["Line", `{ kind: "item", cents: 1 }`, `{ kind: "item", rate: 1 }`],
  "empty array": ["{ lines: Line[] }", "{ lines: [] }", "{ lines: [1] }"],
  readonly: ["{ readonly all: readonly Status[] }", `{ all: ["open"] }`, `{ all: ["shut"] }`],
  "as const": ["readonly [1, Status]", `[1, "open"] as const`, `[2, "open"] as const`],
  ternary: [
    "{ status: Status }",
    `{ status: flag ? "open" : "paid" }`,
    `{ status: flag ? "open" : 1 }`,
  ],
  "template literal": ["{ key: `k${number}` }", "{ key: `k${count}` }", "{ key: `k${text}` }"],
  "branded id": ["{ id: Id }", "{ id }", "{ id: text }"],
  "object spread": ["{ id: number; status: Status }", `{ ...base, status: "open" }`, "{ ...base }"],
  "array spread": ["Line[]", `[...lines, { kind: "tax", rate: 1 }]`, `[...lines, { kind: "tax" }]`],
  "call after a spread": [
    "{ all: Set<Status>[] }",
    "{ all: [...load<Set<Status>[]>(), new Set()] }",
    "{ all: [...load<Set<Status>[]>(), new Map()] }",
  ],
  "recursive JSON": [
    "Json",
    `{ a: [1, { b: names.map((name) => ({ name })) }] }`,
    "{ a: [new Date()] }",
  ],
  "recursive tree": [
    "Tree",
    `{ status: "open", children: [{ status: "paid", children: names.map(() => ({ status: "open", children: [] })) }] }`,
    `{ status: "open", children: [{ status: "shut", children: [] }] }`,
  ],
  ".map": [
    "Line[]",
    `prices.map((cents) => ({ kind: "item", cents }))`,
    `prices.map((cents) => ({ kind: "tax", cents }))`,
  ],
  ".map in a field": [
    "{ lines: Line[] }",
    `{ lines: prices.map((cents) => ({ kind: "item", cents })) }`,
    `{ lines: prices.map((cents) => ({ kind: "tax", cents })) }`,
  ],
  ".map to tuples": [
    "{ pairs: [string, Status][] }",
    `{ pairs: names.map((name) => [name, "open"]) }`,
    "{ pairs: names.map((name) => [name]) }",
  ],
  ".flatMap": [
    "{ states: Status[] }",
    `{ states: names.flatMap((name) => (name ? ["open"] : [])) }`,
    "{ states: names.flatMap((name) => [name]) }",
  ],
  ".reduce": [
    "{ rows: { total: number; text: string }[] }",
    `{ rows: names.map(() => ({ total: lines.reduce((sum) => sum + 1, 0), text: lines.reduce((all) => all + "a", "") })) }`,
    "{ rows: names.map(() => ({ total: lines.reduce((sum) => sum + 1, 0) })) }",
  ],
  "Array.from": [
    "{ states: Status[] }",
    `{ states: Array.from(names, () => "open") }`,
    "{ states: Array.from(names) }",
  ],
  "new Set()": ["{ tags?: Set<string> }", "{ tags: new Set() }", "{ tags: new Set([1]) }"],
  "new Set of literals": [
    "{ all: Set<Status> }",
    `{ all: new Set(["open"]) }`,
    `{ all: new Set(["shut"]) }`,
  ],
  "new Map": [
    "{ by: Map<string, Line> }",
    `{ by: new Map([["a", { kind: "tax", rate: 1 }]]) }`,
    `{ by: new Map([["a", 1]]) }`,
  ],
  "Object.fromEntries": [
    "{ by: Record<string, number> }",
    "{ by: Object.fromEntries(names.map((name) => [name, 1])) }",
    "{ by: Object.fromEntries(prices.map((price) => [text, `${price}`] as const)) }",
  ],
  "record of calls": [
    "Record<string, Set<string>>",
    "{ a: new Set(), [text]: new Set() }",
    "{ a: [] }",
  ],
  "numeric record": ["Record<number, Set<string>>", "{ 1: new Set() }", "{ 1: [] }"],
  "call in an array": [
    "{ all: { tags: Set<Id> }[] }",
    "{ all: [{ tags: new Set() }] }",
    "{ all: [{}] }",
  ],
  "call in a tuple": ["[Set<string>, Set<number>]", "[new Set(), new Set()]", "[new Set()]"],
  "call in a union member": [
    `{ kind: "a"; tags: Set<string> } | { kind: "b" }`,
    `{ kind: "a", tags: new Set() }`,
    `{ kind: "b", tags: new Set() }`,
  ],
  "call in a field that union members type differently": [
    `{ kind: "a"; all: Set<string> } | { kind: "b"; all: Set<number> }`,
    `{ kind: "a", all: new Set() }`,
    `{ kind: "a", all: new Set([1]) }`,
  ],
  callback: [
    "{ format: (cents: number) => string }",
    "{ format: (cents) => cents.toFixed() }",
    "{ format: (cents) => cents }",
  ],
  "callback giving a literal": [
    "{ pick: () => Status }",
    `{ pick: () => "open" }`,
    `{ pick: () => "shut" }`,
  ],
  "async callback": [
    "{ on: { load: (id: Id) => Promise<Line> } }",
    `{ on: { load: async (id) => ({ kind: "item", cents: id.length }) } }`,
    "{ on: { load: async (id) => id } }",
  ],
  method: [
    "{ size(of: string): number }",
    "{ size(of) { return of.length; } }",
    "{ size(of) { return of; } }",
  ],
  function: [
    "(cents: number) => Status",
    `(cents) => (cents ? "open" : "paid")`,
    "(cents) => cents",
  ],
  generator: [
    "{ each: () => Iterable<Status> }",
    `{ *each() { yield "open"; } }`,
    `{ *each() { yield "shut"; } }`,
  ],
  thenable: ["{ row: PromiseLike<string> }", "{ row: query }", "{ row: text }"],
  "new Promise": [
    "{ done: Promise<Status> }",
    `{ done: new Promise((resolve) => resolve("open")) }`,
    "{ done: new Promise((resolve) => resolve(1)) }",
  ],
  "generic call": [
    "{ line: Line }",
    `{ line: same({ kind: "tax", rate: 1 }) }`,
    "{ line: same(1) }",
  ],
  "call typed by its result": ["{ lines: Line[] }", "{ lines: load() }", "{ lines: load<1>() }"],
  "invariant call": ["{ state: Box<Status> }", "{ state: box(load()) }", "{ state: box(1) }"],
  "default of a call": [
    "{ tags: Set<string> }",
    "{ tags: load<Set<string> | null>() ?? new Set() }",
    "{ tags: null }",
  ],
  any: ["{ id: number }", "JSON.parse(text)", "load<unknown>()"],
};
