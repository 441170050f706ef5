import type { LanguageService, Node, Program } from "typescript";
import { ts } from "../compiler.js";
import { mentionsAt, NameIndex } from "../index/name-index.js";
import {
  contains,
  type Occurrence,
  occurrencesOf,
  occurrencesOfKey,
} from "../index/occurrences.js";
import { Project } from "../index/project.js";
import { ownerTypeOf } from "../index/properties.js";
import { isDotted, isLiteral, textOf, tokenAt } from "../index/syntax.js";

/** The identifier or literal under the cursor. */
export interface Cursor {
  readonly token: Node;
  readonly position: number;
  /** The token's text, or the half of it that the cursor is in. */
  readonly key: string;
}

export interface Request {
  /** The language service without the plug-in. */
  readonly service: LanguageService;
  readonly lookup: Lookup;
  readonly cursor: Cursor;
  readonly fileName: string;
}

/** Answers questions about one version of a program, and builds an index only when one needs it. */
export class Lookup {
  readonly project: Project;
  readonly usesBusmap: boolean;
  readonly #indexes = new Map<string, { index: NameIndex; occurrences: Occurrence[] }>();

  constructor(program: Program) {
    this.project = new Project(program);
    this.usesBusmap = program.getSourceFiles().some((file) => this.project.isInBusmap(file));
  }

  cursorAt(fileName: string, position: number): Cursor | undefined {
    const file = this.project.program.getSourceFile(fileName);
    const token = file && this.usesBusmap && tokenAt(file, position);
    if (!token || (isLiteral(token) && token.isUnterminated)) return undefined;
    const text = textOf(token);
    if (!isDotted(text)) return { token, position, key: text };
    const [module = "", member = ""] = text.split(".");
    const isInModule = member === "*" || position <= file.text.indexOf(".", token.getStart());
    return { token, position, key: isInModule ? module : member };
  }

  indexOf(key: string): { index: NameIndex; occurrences: Occurrence[] } {
    let found = this.#indexes.get(key);
    if (!found) {
      const index = new NameIndex(this.project, key);
      found = { index, occurrences: occurrencesOfKey(index, key) };
      this.#indexes.set(key, found);
    }
    return found;
  }

  /** Returns what is under the cursor, from the whole project. */
  occurrencesAt(cursor: Cursor): Occurrence[] {
    return under(cursor, this.indexOf(cursor.key).occurrences);
  }

  /** Like `occurrencesAt`, for requests that must be quick. It leaves out what the compiler links. */
  nearbyOccurrencesAt(cursor: Cursor): Occurrence[] {
    const { token, key } = cursor;
    if (this.#isUnlinkedProperty(token)) return this.occurrencesAt(cursor);
    const mentions = isLiteral(token) ? mentionsAt(this.project, token) : [];
    const getIndex = (): NameIndex => this.indexOf(key).index;
    return under(
      cursor,
      mentions.flatMap((mention) => occurrencesOf(mention, getIndex)),
    );
  }

  /** The compiler links an invoker to a nested key of the map, but cannot link it to a flat one. */
  #isUnlinkedProperty(token: Node): boolean {
    const owner = ownerTypeOf(this.project, token);
    const mapped = owner?.getSymbol()?.declarations?.find(ts.isMappedTypeNode);
    if (!mapped || !this.project.isInBusmap(mapped)) return false;
    const property = owner?.getProperty(textOf(token));
    return property !== undefined && !property.declarations?.length;
  }
}

function under({ token, position, key }: Cursor, occurrences: Occurrence[]): Occurrence[] {
  const found = occurrences.filter(
    ({ node, half, entries }) => node === token && entries[0]?.[half] === key,
  );
  // Both halves may be the same word, as in `"order.order"`.
  const exact = found.filter(({ textSpan }) => contains(textSpan, position));
  return exact.length ? exact : found;
}
