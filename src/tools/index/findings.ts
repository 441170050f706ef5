import type { Node, Type } from "typescript";
import { ts } from "../compiler.js";
import type { Kind, NameMap } from "./maps.js";
import type { Project } from "./project.js";
import { isDotted, isLiteral, textOf, unwrap } from "./syntax.js";
import { elementsOf, literalTypesIn, unionMembers } from "./values.js";

export type Role =
  | "handler"
  /** Code that is written as a handler, by a type or a decorator, but that registers nothing. */
  | "implementation"
  | "fallback"
  | "middleware"
  | "sender"
  | "exposure"
  | "emitter"
  | "listener"
  | "filter";

export function kindOf(role: Role): Kind {
  return role === "emitter" || role === "listener" || role === "filter" ? "event" : "command";
}

/** The calls that created a bus or a scope. Each is `undefined` where the code does not show it. */
export interface Origin {
  readonly bus: Node | undefined;
  /** From the innermost scope outwards. Empty for a bus. */
  readonly scopes: Node[] | undefined;
}

/** A place that does something with the commands or events that match a pattern. */
export interface Use {
  readonly role: Role;
  readonly pattern: string;
  /** Absent where the map is generic. The use then applies to every map that has the name. */
  readonly map: NameMap | undefined;
  readonly node: Node;
  /** The name is known only at run time, and `pattern` is one of its possible values. */
  readonly isUnknown?: boolean | undefined;
  /** The code that runs: a handler or a listener. */
  readonly bodies?: Node[] | undefined;
  /** The bus or scope that it is registered on. */
  readonly origin?: Origin | undefined;
  /** For the step of a scope, the call that created the scope. */
  readonly scope?: { readonly call: Node; readonly isRequired: boolean } | undefined;
}

/** A literal or a key that spells a name, a pattern, or one half of a name. */
export interface Mention {
  readonly node: Node;
  /** What the node stands for. The module `student` is `"student.*"`. */
  readonly pattern: string;
  readonly map: NameMap | undefined;
  readonly kind?: Kind | undefined;
}

/** A map that a function of busmap is created for, or is called with. */
export interface MapUse {
  readonly map: NameMap;
  readonly kind: Kind;
  /** For the map of a bus, the call that creates the bus. */
  readonly bus?: Node | undefined;
}

/** A call of `scan`, which registers decorated classes. */
export interface Scan {
  /** Absent if the classes are known only at run time. */
  readonly classes: Set<Node> | undefined;
  readonly patterns: string[];
  readonly origin: Origin;
}

/** What a place in the code accepts, and what it does with it. */
export interface Slot extends Pick<Use, "map" | "bodies" | "origin" | "scope"> {
  readonly kind?: Kind | undefined;
  /** Absent if the place only mentions a name. */
  readonly role?: Role | undefined;
  /** Turns what is written into a pattern, where a module or a command is written alone. */
  readonly toPattern?: (text: string) => string;
}

export const moduleToPattern = (module: string): string => (module === "*" ? "*" : `${module}.*`);

/** Collects what the readers find in a project. */
export class Findings {
  readonly uses: Use[] = [];
  readonly mentions: Mention[] = [];
  /** The slot of each node that is mentioned. */
  readonly slots = new Map<Node, Slot>();
  readonly maps: MapUse[] = [];
  readonly scans: Scan[] = [];
  readonly decorated: { readonly owner: Node; readonly use: Use }[] = [];
  /** The types of the objects that `invokers` returns. */
  readonly invokers = new Map<Type, NameMap>();
  /** The types whose properties are the commands of one module. */
  readonly modules = new Map<Type, { map: NameMap; module: string; role?: Role }>();

  constructor(readonly project: Project) {}

  addMap(map: NameMap | undefined, kind: Kind, bus?: Node): void {
    if (map) this.maps.push({ map, kind, bus });
  }

  /** Records a node whose text is a name or a pattern, or that `toPattern` turns into one. */
  addMention(node: Node, slot: Slot): void {
    const { map, kind, toPattern } = slot;
    const pattern = toPattern?.(textOf(node)) ?? textOf(node);
    if (!isDotted(pattern)) return;
    this.mentions.push({ node, pattern, map, kind });
    this.slots.set(node, slot);
  }

  /** Records an expression that holds one or more names, and returns what it stands for. */
  addNames(expression: Node | undefined, slot: Slot): Names {
    const names = this.readNames(expression, slot);
    const { role, map, bodies, origin, scope } = slot;
    if (!role || !expression) return names;
    const use = { role, map, node: expression, bodies, origin, scope };
    for (const pattern of names.known) this.uses.push({ ...use, pattern });
    for (const pattern of names.possible) this.uses.push({ ...use, pattern, isUnknown: true });
    return names;
  }

  /** Like `addNames`, but records only the mentions. */
  readNames(expression: Node | undefined, slot: Slot): Names {
    const { project } = this;
    const { toPattern = (text) => text } = slot;
    const known = new Set<string>();
    const possible = new Set<string>();
    const values = expression ? elementsOf(project, expression) : [];
    for (const value of values) {
      if (isLiteral(value)) {
        this.addMention(value, slot);
        known.add(value.text);
        continue;
      }
      const declaration = ts.isIdentifier(value) && project.symbolOf(value)?.valueDeclaration;
      const { type: annotation } = (declaration || {}) as { readonly type?: Node };
      for (const literal of literalTypesIn(project, annotation)) this.addMention(literal, slot);

      const allowed = allowedBy(project, value, slot);
      const isOne = allowed.length === 1 && allowed[0] !== "*";
      for (const text of allowed) (isOne ? known : possible).add(text);
    }

    // A list or an object may change after it is written, so its type has the last word. Lists of
    // patterns are left out, since `Pattern<Commands>[]` would always expose or wrap everything.
    const isIndirect = expression && !values.includes(unwrap(expression));
    const takesPatterns = slot.role === "exposure" || slot.role === "middleware";
    if (isIndirect && !takesPatterns && !ts.isArrayLiteralExpression(unwrap(expression))) {
      const allowed = allowedBy(project, expression, slot, known);
      for (const text of allowed) possible.add(text);
    }
    return { known: [...known].map(toPattern), possible: [...possible].map(toPattern) };
  }
}

/** Returns the texts that the type of a name, or of a list of names, allows beyond the known ones. */
function allowedBy(project: Project, node: Node, slot: Slot, known = new Set<string>()): string[] {
  const type = project.typeOf(node);
  const members = unionMembers(type) ?? unionMembers(type.getNumberIndexType() ?? type);
  const others = members?.filter((text) => !known.has(text)) ?? ["*"];
  // One pattern replaces a union of every name, so that the index grows linearly.
  const isAll = others.length > 1 && !slot.toPattern && members?.length === slot.map?.entries.size;
  return isAll ? ["*"] : others;
}

export interface Names {
  readonly known: string[];
  /** The values that a name may have, if it is known only at run time. */
  readonly possible: string[];
}
