import type { Node, Symbol as TsSymbol, Type, TypeReference } from "typescript";
import { ts } from "../compiler.js";
import type { Project } from "./project.js";
import { isDotted, isLiteral, nameOf, textOf } from "./syntax.js";
import { literalTypesIn, unionMembers } from "./values.js";

export type Kind = "command" | "event";

/** One command or event of a map. */
export interface Entry {
  readonly name: string;
  readonly module: string;
  readonly member: string;
  readonly symbol: TsSymbol;
  /** Absent if the map has the name as one flat key. */
  readonly moduleSymbol: TsSymbol | undefined;
  /** Where the name is spelt. Empty if a template literal type computes it. */
  readonly declarations: Node[];
  /** Where the module is spelt. */
  readonly moduleDeclarations: Node[];
}

/** A map of commands or of events. Its nested and flat keys are read alike. */
export interface NameMap {
  readonly entries: Map<string, Entry>;
  readonly modules: Map<string, Entry[]>;
}

const cache = new WeakMap<Type, NameMap>();

/** Returns `undefined` for a map that is not known here, such as a type parameter. */
export function readMap(project: Project, type: Type | undefined): NameMap | undefined {
  if (!type || !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return undefined;
  const map = cache.get(type) ?? createMap(project, type);
  cache.set(type, map);
  return map;
}

function createMap(project: Project, type: Type): NameMap {
  const { checker } = project;
  const map: NameMap = { entries: new Map(), modules: new Map() };
  const add = (entry: Entry): void => {
    map.entries.set(entry.name, entry);
    const siblings = map.modules.get(entry.module) ?? [];
    map.modules.set(entry.module, siblings);
    siblings.push(entry);
  };

  for (const property of checker.getPropertiesOfType(type)) {
    const { name } = property;
    const keys = keysOf(project, property, (type.aliasSymbol ?? type.symbol)?.declarations);
    const [module = "", member] = name.split(".");
    if (member !== undefined) {
      if (!isDotted(name)) continue;
      const declared = { declarations: keys, moduleDeclarations: keys };
      add({ name, module, member, symbol: property, moduleSymbol: undefined, ...declared });
      continue;
    }
    for (const symbol of checker.getPropertiesOfType(checker.getTypeOfSymbol(property))) {
      add({
        name: `${module}.${symbol.name}`,
        module,
        member: symbol.name,
        symbol,
        moduleSymbol: property,
        declarations: keysOf(project, symbol, property.declarations),
        moduleDeclarations: keys,
      });
    }
  }
  return map;
}

/** A property of `Record<"a" | "b", Entry>` has no declaration, so its literal type is used. */
function keysOf(project: Project, property: TsSymbol, owners: Node[] = []): Node[] {
  const keys = (property.declarations ?? []).flatMap((declaration) => nameOf(declaration) ?? []);
  const spelt = keys.length
    ? keys.map((key) => (textOf(key) === property.name ? key : constantKey(project, key)))
    : owners.flatMap((owner) => recordKeysIn(project, owner));
  return spelt.filter((key) => textOf(key) === property.name);
}

/** Returns the literal behind a computed key, such as `[Vehicle.Car]`. */
function constantKey(project: Project, key: Node): Node {
  const declaration = project.symbolOf(key)?.valueDeclaration;
  const { initializer } = (declaration ?? {}) as { readonly initializer?: Node };
  return initializer && isLiteral(initializer) ? initializer : key;
}

function recordKeysIn(project: Project, node: Node, seen = new Set<Node>()): Node[] {
  if (seen.has(node) || project.isInBusmap(node)) return [];
  seen.add(node);
  const within = (nodes: readonly (Node | undefined)[] = []): Node[] =>
    nodes.flatMap((each) => (each ? recordKeysIn(project, each, seen) : []));

  if (ts.isPropertySignature(node) || ts.isTypeAliasDeclaration(node)) return within([node.type]);
  if (ts.isIntersectionTypeNode(node)) return within(node.types);
  if (ts.isInterfaceDeclaration(node))
    return within(node.heritageClauses?.flatMap((clause) => [...clause.types]));
  if (ts.isMappedTypeNode(node)) return literalTypesIn(project, node.typeParameter.constraint);
  if (!ts.isTypeReferenceNode(node) && !ts.isExpressionWithTypeArguments(node)) return [];
  const symbol = project.symbolOf(ts.isTypeReferenceNode(node) ? node.typeName : node.expression);
  return symbol?.name === "Record"
    ? literalTypesIn(project, node.typeArguments?.[0])
    : within([...(symbol?.declarations ?? []), node.typeArguments?.[0]]);
}

export function entriesMatching(map: NameMap, pattern: string): Entry[] {
  if (pattern === "*") return [...map.entries.values()];
  if (pattern.endsWith(".*")) return map.modules.get(pattern.slice(0, -2)) ?? [];
  const entry = map.entries.get(pattern);
  return entry ? [entry] : [];
}

/**
 * Returns what tells an entry from one of the same name in an unrelated map. Maps that are built
 * from each other, by `extends`, `Pick` or `WithErrors`, share it.
 */
export function identityOf(entry: Entry): object {
  return entry.declarations[0] ?? entry.moduleDeclarations[0] ?? entry.symbol;
}

type TypeParameter = Kind | "patterns";

/** The order of the type arguments of each public type that holds a map. */
const TYPE_PARAMETERS = new Map<string, readonly (TypeParameter | undefined)[]>([
  ["Bus", ["command", "event"]],
  ["Scope", ["command", "patterns", "event"]],
  ["CommandCall", ["command", undefined, "event"]],
  ["RaisedEvent", ["command", undefined, "event"]],
  ...["Sender", "Send", "TrySend", "Queue", "CommandMarker", "ModuleMarker"].map(
    (name) => [name, ["command"]] as const,
  ),
  ...["Emitter", "Emit", "Publish", "Subscriber"].map((name) => [name, ["event"]] as const),
]);

/** Finds a type argument of a bus, scope, call or queue, or of a type that is built from one. */
export function typeArgumentOf(
  project: Project,
  type: Type,
  wanted: TypeParameter,
): Type | undefined {
  const { checker } = project;
  const positionIn = (symbol: TsSymbol | undefined): number =>
    TYPE_PARAMETERS.get(project.busmapName(symbol))?.indexOf(wanted) ?? -1;
  const position = positionIn(type.getSymbol());
  if (position >= 0) return checker.getTypeArguments(type as TypeReference)[position];
  const ofAlias = type.aliasTypeArguments?.[positionIn(type.aliasSymbol)];
  if (ofAlias) return ofAlias;

  const isPart = ["Pick", "Omit", "Readonly"].includes(type.aliasSymbol?.name ?? "");
  const parts = type.isUnionOrIntersection()
    ? type.types
    : ((isPart ? type.aliasTypeArguments?.slice(0, 1) : type.getBaseTypes()) ?? []);
  for (const part of parts) {
    const found = typeArgumentOf(project, part, wanted);
    if (found) return found;
  }
  return undefined;
}

export function mapOf(project: Project, holder: Type | undefined, kind: Kind): NameMap | undefined {
  return holder && readMap(project, typeArgumentOf(project, holder, kind));
}

/** Returns the patterns of a scope, and `"*"` for a bus. */
export function patternsOfScope(project: Project, holder: Type | undefined): string[] {
  const patterns = holder && typeArgumentOf(project, holder, "patterns");
  return (patterns && unionMembers(patterns)) ?? ["*"];
}
