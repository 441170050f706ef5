// Reads the names in written types, and tells which written types stand for names.
import type { Node, NodeWithTypeArguments, Symbol as TsSymbol } from "typescript";
import { ts } from "../compiler.js";
import { type Findings, moduleToPattern, type Slot } from "./findings.js";
import { readHandlersObject, readModule } from "./handlers.js";
import { type Kind, readMap } from "./maps.js";
import type { Project } from "./project.js";
import { isFunction, isWrapper, textOf } from "./syntax.js";
import { literalTypesIn, valuesOf } from "./values.js";

/** The public types whose second argument is a name or a pattern, with the position of their map. */
const NAMED_TYPES = new Map<string, readonly [Kind, number]>([
  ...[
    ...["Payload", "PayloadFor", "Result", "Outcome", "SendArgs", "Invoker", "Handler"],
    ...["Call", "CommandCall", "Middleware", "Scope", "ScopeStep"],
  ].map((name) => [name, ["command", 0]] as const),
  ...["EventPayload", "EmitArgs", "Listener"].map((name) => [name, ["event", 0]] as const),
  ...["Reaction", "RaisedEvent"].map((name) => [name, ["event", 2]] as const),
]);

/** The built-in types that hold values of their first argument. */
const CONTAINERS = [
  ...["Array", "ReadonlyArray", "Set", "ReadonlySet", "Map", "ReadonlyMap", "Iterable"],
  ...["Extract", "Exclude", "NoInfer", "Readonly", "Partial", "Promise"],
];

export function isTypeReference(node: Node): node is NodeWithTypeArguments {
  return (
    ts.isTypeReferenceNode(node) ||
    ts.isExpressionWithTypeArguments(node) ||
    ts.isImportTypeNode(node)
  );
}

export function referencedSymbol(project: Project, node: Node): TsSymbol | undefined {
  if (ts.isTypeReferenceNode(node)) return project.symbolOf(node.typeName);
  if (ts.isImportTypeNode(node)) return node.qualifier && project.symbolOf(node.qualifier);
  const isExtended = ts.isExpressionWithTypeArguments(node) || ts.isNewExpression(node);
  return isExtended ? project.symbolOf(node.expression) : undefined;
}

export function mapIn(project: Project, node: Node | undefined): Slot["map"] {
  return node && readMap(project, project.checker.getTypeAtLocation(node));
}

/** Reads a type such as `Payload<Commands, "student.add">`, and the code that it annotates. */
export function readTypeReference(findings: Findings, node: NodeWithTypeArguments): void {
  const { project } = findings;
  const { typeArguments } = node;
  if (!typeArguments) return;
  const symbol = referencedSymbol(project, node);
  const name = project.busmapName(symbol);
  if (!name) {
    readConstrainedArguments(findings, symbol, typeArguments);
    return;
  }

  const [kind, position] = NAMED_TYPES.get(name) ?? ["command", 0];
  const isKnown = NAMED_TYPES.has(name) || /^(ModuleOf|Handlers|(Try)?Invokers)$/.test(name);
  if (!isKnown) return;
  const map = mapIn(project, typeArguments[position]);
  const use = { role: "implementation", map } as const;
  findings.addMap(map, kind);
  if (map && name.endsWith("Invokers")) findings.invokers.set(project.typeOf(node), map);
  if (map && name === "Handlers")
    for (const value of annotatedBy(node)) readHandlersObject(findings, value, use);

  for (const literal of literalTypesIn(project, typeArguments[1])) {
    const { text } = literal;
    if (NAMED_TYPES.has(name)) findings.addMention(literal, { map, kind });
    if (name === "Handler") {
      const bodies = annotatedBy(node).flatMap((value) => valuesOf(project, value));
      if (bodies.length) findings.uses.push({ ...use, pattern: text, node: literal, bodies });
    }
    if (name !== "ModuleOf") continue;
    findings.addMention(literal, { map, kind, toPattern: moduleToPattern });
    if (!map) continue;
    findings.modules.set(project.typeOf(node), { map, module: text });
    const registration = { ...use, module: text, implementations: annotatedBy(node), node };
    for (const each of readModule(findings, registration))
      if (each.bodies) findings.uses.push(each);
  }
}

/** Returns the value, the factory or the class that a type is written for. */
function annotatedBy(type: Node): Node[] {
  const { parent } = type;
  if (ts.isHeritageClause(parent)) return ts.isClassLike(parent.parent) ? [parent.parent] : [];
  if (isWrapper(parent)) return [parent.expression];
  if (isFunction(parent)) return [parent];
  if (ts.isTypeReferenceNode(parent) && CONTAINERS.includes(textOf(parent.typeName)))
    return annotatedBy(parent);
  const { initializer } = parent as { readonly initializer?: Node };
  return initializer ? [initializer] : [];
}

/** Reads `Extract<CommandName<Commands>, "a.b">`, and the user's types with a parameter for a name. */
function readConstrainedArguments(
  findings: Findings,
  symbol: TsSymbol | undefined,
  typeArguments: readonly Node[],
): void {
  const { project } = findings;
  const { typeParameters } = (symbol?.declarations?.[0] ?? {}) as { typeParameters?: Node[] };
  const isFilter = symbol?.name === "Extract" || symbol?.name === "Exclude";
  typeArguments.forEach((argument, index) => {
    for (const literal of literalTypesIn(project, argument)) {
      const slot = slotOfType(findings, isFilter ? typeArguments[0] : typeParameters?.[index]);
      if (slot) findings.addMention(literal, slot);
    }
  });
}

/**
 * Returns the names that a written type stands for, if it is built from `CommandName`, `EventName`,
 * `ModuleName` or `Pattern`. The computed type cannot tell, since it is only a union of strings.
 * With `"keys"`, the question is about the keys of an object type.
 */
export function slotOfType(
  findings: Findings,
  node: Node | undefined,
  part: "values" | "keys" = "values",
  seen = new Set<Node>(),
): Slot | undefined {
  const { project } = findings;
  if (!node || seen.has(node)) return undefined;
  seen.add(node);
  const within = (inner: Node | undefined, innerPart = part): Slot | undefined =>
    slotOfType(findings, inner, innerPart, seen);

  // A type such as `"a.b" | "a.c"` stands for names once it is known to reach busmap.
  if (ts.isLiteralTypeNode(node))
    return part === "values" ? findings.slots.get(node.literal) : undefined;
  if (ts.isUnionTypeNode(node) || ts.isIntersectionTypeNode(node))
    return node.types.map((member) => within(member)).find(Boolean);
  if (ts.isTupleTypeNode(node)) return node.elements.map((each) => within(each)).find(Boolean);
  if (ts.isArrayTypeNode(node)) return within(node.elementType);
  if (ts.isTypeParameterDeclaration(node)) return within(node.constraint);
  if (ts.isMappedTypeNode(node))
    return part === "keys" ? within(node.typeParameter.constraint, "values") : undefined;
  if (ts.isParenthesizedTypeNode(node) || ts.isTypeAliasDeclaration(node)) return within(node.type);
  if (ts.isTypeOperatorNode(node))
    return node.operator === ts.SyntaxKind.ReadonlyKeyword ? within(node.type) : undefined;

  const symbol = referencedSymbol(project, node);
  if (!symbol) return undefined;
  const [first] = (node as NodeWithTypeArguments).typeArguments ?? [];
  if (symbol.name === "Record") return part === "keys" ? within(first, "values") : undefined;
  if (CONTAINERS.includes(symbol.name)) return within(first);
  const name = project.busmapName(symbol);
  if (!name) return within(symbol.declarations?.[0]);
  if (part === "keys" || !/^(CommandName|EventName|ModuleName|Pattern)$/.test(name))
    return undefined;
  const map = mapIn(project, first);
  if (name === "ModuleName") return { map, toPattern: moduleToPattern };
  return { map, kind: name === "Pattern" ? undefined : name === "EventName" ? "event" : "command" };
}
