// Follows an expression or a type back to where its value is written.
import type { Node, ObjectLiteralExpression, Symbol as TsSymbol, Type } from "typescript";
import { ts } from "../compiler.js";
import type { Project } from "./project.js";
import {
  isFunction,
  isLiteral,
  type Literal,
  nameOf,
  returnedExpressions,
  textOf,
  unwrap,
} from "./syntax.js";

/** Ends the search in code that refers to itself, such as `const a = b, b = a`. */
const MAX_DEPTH = 12;

/**
 * Returns the expressions and declarations that an expression may evaluate to. Where its value is
 * known only at run time, the result holds the last expression that was reached.
 */
export function valuesOf(project: Project, expression: Node, depth = 0): Node[] {
  const node = unwrap(expression);
  if (depth > MAX_DEPTH) return [node];
  const follow = (...nodes: Node[]): Node[] =>
    nodes.flatMap((each) => valuesOf(project, each, depth + 1));

  if (ts.isConditionalExpression(node)) return follow(node.whenTrue, node.whenFalse);
  if (ts.isBinaryExpression(node)) {
    const { QuestionQuestionToken, BarBarToken } = ts.SyntaxKind;
    const isChoice = [QuestionQuestionToken, BarBarToken].includes(node.operatorToken.kind);
    return isChoice ? follow(node.left, node.right) : [node];
  }
  if (!ts.isIdentifier(node) && !ts.isPropertyAccessExpression(node)) return [node];
  return valuesOfSymbol(project, project.symbolOf(node), depth + 1) ?? [node];
}

function valuesOfSymbol(
  project: Project,
  symbol: TsSymbol | undefined,
  depth: number,
): Node[] | undefined {
  const declaration = symbol?.declarations?.find(isFunction) ?? symbol?.valueDeclaration;
  if (!declaration) return undefined;
  if (isFunction(declaration) || ts.isClassLike(declaration)) return [declaration];
  const list = listIteratedBy(declaration);
  if (list) return elementsOf(project, list, depth);
  const value = constantValueOf(declaration);
  return value && valuesOf(project, value, depth);
}

function constantValueOf(declaration: Node): Node | undefined {
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name;
  if (ts.isExportAssignment(declaration)) return declaration.expression;
  if (ts.isVariableDeclaration(declaration))
    return declaration.parent.flags & ts.NodeFlags.Const ? declaration.initializer : undefined;
  if (ts.isPropertyAssignment(declaration) || ts.isEnumMember(declaration))
    return declaration.initializer;
  if (!ts.isPropertyDeclaration(declaration) || !declaration.initializer) return undefined;
  const isReadonly = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Readonly;
  return isReadonly || isFunction(declaration.initializer) ? declaration.initializer : undefined;
}

/** Returns the list of `for (const name of list)`, `list.forEach(name => ...)` or `list.map`. */
function listIteratedBy(declaration: Node): Node | undefined {
  const owner = declaration.parent?.parent;
  if (!owner) return undefined;
  if (ts.isVariableDeclaration(declaration))
    return ts.isForOfStatement(owner) ? owner.expression : undefined;
  if (!ts.isParameter(declaration) || declaration.parent.parameters[0] !== declaration)
    return undefined;
  if (!ts.isCallExpression(owner) || !ts.isPropertyAccessExpression(owner.expression))
    return undefined;
  const { name, expression } = owner.expression;
  const isLoop = ["forEach", "map"].includes(name.text);
  return isLoop && owner.arguments[0] === declaration.parent ? expression : undefined;
}

/** Like `valuesOf`, but replaces each array literal with its elements. */
export function elementsOf(project: Project, expression: Node, depth = 0): Node[] {
  return valuesOf(project, expression, depth).flatMap((value) =>
    ts.isArrayLiteralExpression(value) && depth <= MAX_DEPTH
      ? value.elements.flatMap((element) =>
          elementsOf(
            project,
            ts.isSpreadElement(element) ? element.expression : element,
            depth + 1,
          ),
        )
      : [value],
  );
}

/** A property of an object, a class or an imported file. */
export interface Member {
  readonly name: string;
  readonly key: Node;
  readonly values: Node[];
}

/** Returns the members of an object. For a factory or a loader, it reads what that returns. */
export function membersOf(project: Project, expression: Node, depth = 0): Member[] {
  if (depth > MAX_DEPTH) return [];
  const returnedBy = (node: Node): Member[] =>
    isFunction(node) && project.isOwn(node)
      ? returnedExpressions(node).flatMap((each) => membersOf(project, each, depth + 1))
      : [];

  return valuesOf(project, expression).flatMap((value) => {
    if (ts.isObjectLiteralExpression(value)) return membersOfLiteral(project, value, depth);
    if (isFunction(value)) return returnedBy(value);
    const created = ts.isCallExpression(value)
      ? valuesOf(project, value.expression).flatMap(returnedBy)
      : [];
    return created.length ? created : membersOfType(project, project.typeOf(value));
  });
}

function membersOfLiteral(
  project: Project,
  node: ObjectLiteralExpression,
  depth: number,
): Member[] {
  return node.properties.flatMap((property): Member[] => {
    if (ts.isSpreadAssignment(property)) return membersOf(project, property.expression, depth + 1);
    const key = nameOf(property) ?? property;
    const isComputed = ts.isComputedPropertyName(property.name);
    const name = isComputed ? unionMembers(project.typeOf(key))?.[0] : textOf(key);
    const value = constantValueOf(property) ?? property;
    return name ? [{ name, key, values: valuesOf(project, value) }] : [];
  });
}

function membersOfType(project: Project, type: Type): Member[] {
  const awaited = project.checker.getAwaitedType(type) ?? type;
  // The properties of a mapped type, such as `ModuleOf`, are declared by the map and not by code.
  if (awaited.getSymbol()?.declarations?.some(ts.isMappedTypeNode)) return [];
  return project.checker.getPropertiesOfType(awaited).flatMap((property) => {
    const declaration = property.declarations?.[0];
    const key = declaration && nameOf(declaration);
    if (!key) return [];
    const values = valuesOfSymbol(project, project.resolveAlias(property), 0) ?? [];
    return [{ name: property.name, key, values }];
  });
}

/** Returns the values of one property of an options object. */
export function optionOf(project: Project, options: Node | undefined, name: string): Node[] {
  const members = options ? membersOf(project, options) : [];
  return members.flatMap((member) => (member.name === name ? member.values : []));
}

/** Returns the literals that spell a union type or an enum, through any aliases. */
export function literalTypesIn(project: Project, node: Node | undefined, depth = 0): Literal[] {
  if (!node || depth > MAX_DEPTH) return [];
  const within = (nodes: readonly (Node | undefined)[] = []): Literal[] =>
    nodes.flatMap((each) => literalTypesIn(project, each, depth + 1));

  if (isLiteral(node)) return [node];
  if (ts.isLiteralTypeNode(node)) return within([node.literal]);
  if (ts.isUnionTypeNode(node)) return within(node.types);
  if (ts.isParenthesizedTypeNode(node) || ts.isTypeAliasDeclaration(node))
    return within([node.type]);
  if (ts.isEnumDeclaration(node)) return within(node.members);
  if (ts.isEnumMember(node)) return within([node.initializer]);
  if (ts.isTypeReferenceNode(node)) return within(project.symbolOf(node.typeName)?.declarations);
  if (ts.isTypeQueryNode(node)) return valuesOf(project, node.exprName).filter(isLiteral);
  return [];
}

/** Returns the members of a union of literal types as text, or `undefined` for any other type. */
export function unionMembers(type: Type): string[] | undefined {
  const members: string[] = [];
  for (const member of type.isUnion() ? type.types : [type]) {
    if (!member.isStringLiteral() && !member.isNumberLiteral()) return undefined;
    members.push(String(member.value));
  }
  return members;
}
