// Reads the literals that are names because of where they stand, outside busmap's own calls.
import type { Expression, Node, NodeWithTypeArguments } from "typescript";
import { ts } from "../compiler.js";
import { mapIn, referencedSymbol, slotOfType } from "./annotations.js";
import { calleeOf } from "./callees.js";
import { type Findings, moduleToPattern, type Slot } from "./findings.js";
import { mapOf } from "./maps.js";
import type { Project } from "./project.js";
import { isWrapper, type Literal, nameOf, textOf } from "./syntax.js";
import { unionMembers, valuesOf } from "./values.js";

/** Reads a literal that is assigned to, passed as, or compared with something that holds a name. */
export function readTypedLiteral(findings: Findings, literal: Literal): void {
  const { parent } = literal;
  const isKey = ts.isObjectLiteralExpression(parent.parent) && nameOf(parent) === literal;
  const slot = isKey
    ? slotOfPosition(findings, parent.parent, "keys")
    : slotOfPosition(findings, literal, "values");
  if (slot) findings.addMention(literal, slot);
}

function typeNodeOf(declaration: Node | undefined): Node | undefined {
  const { type, initializer } = (declaration ?? {}) as { type?: Node; initializer?: Node };
  return type ?? (initializer && ts.isNewExpression(initializer) ? initializer : undefined);
}

/** Returns the names that are expected where an expression stands. */
function slotOfPosition(findings: Findings, node: Node, part: "values" | "keys"): Slot | undefined {
  const { project } = findings;
  const { checker } = project;
  const { parent } = node;
  const declaredBy = (declaration: Node | undefined): Slot | undefined =>
    slotOfType(findings, typeNodeOf(declaration), part);

  const isPassedOn =
    isWrapper(parent) ||
    ts.isArrayLiteralExpression(parent) ||
    ts.isConditionalExpression(parent) ||
    (ts.isBinaryExpression(parent) && ["??", "||"].includes(parent.operatorToken.getText()));
  if (isPassedOn) return declaredBy(parent) ?? slotOfPosition(findings, parent, part);
  if (ts.isBinaryExpression(parent) && /^[=!]?=?=$/.test(parent.operatorToken.getText()))
    return slotOfValue(findings, parent.left === node ? parent.right : parent.left, part);
  if (ts.isCaseClause(parent)) return slotOfValue(findings, parent.parent.parent.expression, part);
  if (ts.isElementAccessExpression(parent)) return slotOfValue(findings, parent.expression, "keys");
  if (ts.isReturnStatement(parent)) return declaredBy(ts.findAncestor(parent, ts.isFunctionLike));
  if (ts.isPropertyAssignment(parent) || ts.isJsxAttribute(parent)) {
    const owner = checker.getContextualType(parent.parent);
    const property = owner?.getNonNullableType().getProperty(textOf(parent.name));
    return declaredBy(property?.declarations?.[0]);
  }
  if (!ts.isCallExpression(parent) && !ts.isNewExpression(parent)) return declaredBy(parent);

  if (ts.isNewExpression(parent) && parent.typeArguments) return slotOfType(findings, parent, part);
  const { expression } = parent;
  const position = parent.arguments?.indexOf(node as Expression) ?? -1;
  const isLookup =
    ts.isPropertyAccessExpression(expression) &&
    ["has", "get", "includes", "add", "push", "delete"].includes(expression.name.text);
  const ofCollection =
    isLookup && position === 0 && slotOfValue(findings, expression.expression, part);
  if (ofCollection) return ofCollection;
  const callee = project.typeOf(expression);
  const signatures = [...callee.getCallSignatures(), ...callee.getConstructSignatures()];
  return signatures
    .map(({ declaration }) => {
      const last = declaration?.parameters.at(-1);
      const rest = last && ts.isParameter(last) && last.dotDotDotToken ? last : undefined;
      return declaredBy(declaration?.parameters[position] ?? rest);
    })
    .find(Boolean);
}

/** Returns the names that a variable or a property holds. */
function slotOfValue(findings: Findings, node: Node, part: "values" | "keys"): Slot | undefined {
  const { project } = findings;
  if (isWrapper(node)) return slotOfValue(findings, node.expression, part);
  const declaration = project.symbolOf(node)?.declarations?.[0];
  if (!declaration) return undefined;
  const declared = slotOfType(findings, typeNodeOf(declaration), part);
  if (declared || part === "keys") return declared;
  if (ts.isPropertyAccessExpression(node))
    return slotOfProperty(project, node.expression, node.name.text);
  if (ts.isBindingElement(declaration)) {
    const key = textOf(declaration.propertyName ?? declaration.name);
    return slotOfProperty(project, declaration.parent, key);
  }
  if (ts.isParameter(declaration) && declaration.parent.parameters[1] === declaration)
    return slotOfListener(project, declaration.parent);
  const [value] = valuesOf(project, node);
  const isCopy = value && value !== node && ts.isPropertyAccessExpression(value);
  return isCopy ? slotOfProperty(project, value.expression, value.name.text) : undefined;
}

/** Reads the `name`, `module` or `command` of a call, an event, an error or a dead letter. */
function slotOfProperty(project: Project, owner: Node, key: string): Slot | undefined {
  if (!["name", "module", "command"].includes(key)) return undefined;
  // Earlier comparisons may have narrowed the owner's type, so its declared type is used.
  const symbol = ts.isIdentifier(owner) ? project.symbolOf(owner) : undefined;
  const declared = symbol && project.checker.getTypeOfSymbol(symbol).getNonNullableType();
  const type = declared?.getProperty(key) ? declared : project.typeOf(owner);
  if (!project.busmapName(type.getProperty(key))) return undefined;
  const [first = type] = type.isUnion() ? type.types : [];
  const ownerName = project.busmapName(first.getSymbol());
  if (ownerName === "RaisedEvent") return { kind: "event", map: mapOf(project, type, "event") };
  const map = mapOf(project, type, "command");
  if (key === "module") return { map, kind: "command", toPattern: moduleToPattern };
  if (key === "name" || ownerName === "BusError") return { map, kind: map && "command" };
  const name = type.getProperty("name");
  const names = (name && unionMembers(project.checker.getTypeOfSymbol(name))) ?? [];
  const toPattern = (member: string): string => {
    // A command that several of the modules have is not the mention of one name.
    const matching = names.filter((each) => each.endsWith(`.${member}`));
    return matching.length === 1 ? matching.join() : "";
  };
  return { map, kind: "command", toPattern };
}

/** The second parameter of a listener is the event's name. */
function slotOfListener(project: Project, listener: Node): Slot | undefined {
  const { parent } = listener;
  if (ts.isCallExpression(parent)) {
    const { name, holder } = calleeOf(project, parent);
    const isListener = name === "on" || name === "filter";
    return isListener ? { kind: "event", map: mapOf(project, holder, "event") } : undefined;
  }
  const type = typeNodeOf(parent);
  if (!type || project.busmapName(referencedSymbol(project, type)) !== "Listener") return undefined;
  return { kind: "event", map: mapIn(project, (type as NodeWithTypeArguments).typeArguments?.[0]) };
}
