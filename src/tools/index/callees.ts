import type { CallExpression, Node, Type } from "typescript";
import { ts } from "../compiler.js";
import type { Origin } from "./findings.js";
import { typeArgumentOf } from "./maps.js";
import type { Project } from "./project.js";
import { isFunction, returnedExpressions, textOf } from "./syntax.js";
import { optionOf, valuesOf } from "./values.js";

/** A function or method of busmap, as one call reaches it. */
export interface Callee {
  /** Its public name, such as `"send"` or `"createGateway"`. Empty if it is not busmap's. */
  readonly name: string;
  /** The object that a method belongs to, if the code shows it. */
  readonly receiver?: Node | undefined;
  /** The type that has the maps as type arguments. */
  readonly holder?: Type | undefined;
}

/** The functions whose own type carries the map, by the public name of that type. */
const FUNCTION_TYPES = new Map([
  ["Send", "send"],
  ["TrySend", "trySend"],
  ["Emit", "emit"],
  ["Publish", "publish"],
  ["CommandMarker", "Command"],
  ["ModuleMarker", "Module"],
]);

/** The callee's type decides, so a method is recognised when it is detached or renamed. */
export function calleeOf(project: Project, call: CallExpression): Callee {
  const type = project.typeOf(call.expression);
  const name = project.busmapName(type.getSymbol()) || project.busmapName(type.aliasSymbol);
  if (!name) return { name };
  const functionName = FUNCTION_TYPES.get(name);
  if (functionName) return { name: functionName, holder: type };
  const receiver = receiverOf(project, call.expression);
  return { name, receiver, holder: receiver && project.typeOf(receiver) };
}

/** Returns the `bus` of `bus.handle`, of `const handle = bus.handle` or of `const { handle } = bus`. */
function receiverOf(project: Project, method: Node): Node | undefined {
  const [value] = ts.isPropertyAccessExpression(method) ? [method] : valuesOf(project, method);
  if (!value) return undefined;
  if (ts.isPropertyAccessExpression(value) || ts.isElementAccessExpression(value))
    return value.expression;
  const declaration = project.symbolOf(value)?.valueDeclaration;
  if (!declaration || !ts.isBindingElement(declaration)) return undefined;
  const owner = declaration.parent.parent;
  return (ts.isVariableDeclaration(owner) && owner.initializer) || declaration.parent;
}

/** Returns the call of one of busmap's functions that created a value, if the code shows it. */
export function creatorOf(
  project: Project,
  value: Node | undefined,
  name: string,
  seen = new Set<Node>(),
): CallExpression | undefined {
  const [only, ...others] = value ? valuesOf(project, value) : [];
  if (!only || others.length || seen.has(only)) return undefined;
  if (ts.isCallExpression(only) && calleeOf(project, only).name === name) return only;
  const [source, ...otherSources] = sourcesOf(project, only);
  return otherSources.length ? undefined : creatorOf(project, source, name, seen.add(only));
}

/** Follows a value out of the user's function that returns it, alone or as a property. */
function sourcesOf(project: Project, value: Node): Node[] {
  if (ts.isCallExpression(value))
    return valuesOf(project, value.expression).filter(isFunction).flatMap(returnedExpressions);
  if (ts.isPropertyAccessExpression(value))
    return optionOf(project, value.expression, value.name.text);
  const declaration = project.symbolOf(value)?.valueDeclaration;
  if (!declaration || !ts.isBindingElement(declaration)) return [];
  const owner = declaration.parent.parent;
  const key = textOf(declaration.propertyName ?? declaration.name);
  return ts.isVariableDeclaration(owner) ? optionOf(project, owner.initializer, key) : [];
}

export function originOf(project: Project, busOrScope: Node | undefined): Origin {
  const scopes: Node[] = [];
  let parent = busOrScope;
  let call = creatorOf(project, parent, "scope");
  while (call && !scopes.includes(call)) {
    scopes.push(call);
    parent = call.arguments[0];
    call = creatorOf(project, parent, "scope");
  }
  const type = parent && project.typeOf(parent);
  const isBus =
    type && typeArgumentOf(project, type, "command") && !typeArgumentOf(project, type, "patterns");
  return { bus: creatorOf(project, parent, "createBus"), scopes: isBus ? scopes : undefined };
}
