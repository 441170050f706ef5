// Reads the properties that stand for modules and commands, such as `invokers(bus).student.add`.
import type { Node, Type } from "typescript";
import { ts } from "../compiler.js";
import { type Findings, moduleToPattern } from "./findings.js";
import type { Project } from "./project.js";
import { textOf } from "./syntax.js";

/**
 * For a key that reads a property, returns the expression, pattern or type that it reads from. The
 * forms are `a.key`, `a["key"]`, `const { key } = a`, `A["key"]`, and `Pick` or `Omit`.
 */
export function ownerOf(key: Node): Node | undefined {
  const { parent } = key;
  if (ts.isPropertyAccessExpression(parent))
    return parent.name === key ? parent.expression : undefined;
  if (ts.isElementAccessExpression(parent))
    return parent.argumentExpression === key && !ts.isIdentifier(key)
      ? parent.expression
      : undefined;
  if (ts.isBindingElement(parent)) {
    const isKey = (parent.propertyName ?? parent.name) === key && !parent.dotDotDotToken;
    return isKey && ts.isObjectBindingPattern(parent.parent) ? parent.parent : undefined;
  }
  if (!ts.isLiteralTypeNode(parent)) return undefined;
  const type = ts.isUnionTypeNode(parent.parent) ? parent.parent.parent : parent.parent;
  if (ts.isIndexedAccessTypeNode(type)) return type.objectType;
  const isSelection = ts.isTypeReferenceNode(type) && /^(Pick|Omit)$/.test(textOf(type.typeName));
  return isSelection ? type.typeArguments?.[0] : undefined;
}

export function ownerTypeOf(project: Project, key: Node): Type | undefined {
  const owner = ownerOf(key);
  return owner && project.typeOf(owner);
}

/**
 * Objects are recognised by their types, so they may be stored and passed on in any way. The keys
 * of modules are read first, since they show which types are modules.
 */
export function readProperties(findings: Findings, keys: Node[]): void {
  const { project, invokers, modules } = findings;
  const invokerMaps = new Set(invokers.values());
  const moduleNames = new Set([...invokerMaps].flatMap((map) => [...map.modules.keys()]));
  for (const key of keys) {
    const module = textOf(key);
    const type = moduleNames.has(module) ? ownerTypeOf(project, key) : undefined;
    const map = type && invokers.get(type);
    const property = type?.getProperty(module);
    if (!map || !property) continue;
    findings.addMention(key, { map, toPattern: moduleToPattern });
    modules.set(project.checker.getTypeOfSymbol(property), { map, module, role: "sender" });
  }

  const entries = [...modules.values()].flatMap(({ map, module }) => map.modules.get(module) ?? []);
  const memberNames = new Set(entries.map(({ member }) => member));
  for (const key of keys) {
    const type = memberNames.has(textOf(key)) && ownerTypeOf(project, key);
    const found = type && modules.get(type);
    if (!found) continue;
    const { map, module, role } = found;
    const pattern = `${module}.${textOf(key)}`;
    findings.addMention(key, { map, toPattern: () => pattern });
    if (role && !ts.isLiteralTypeNode(key.parent))
      findings.uses.push({ role, pattern, map, node: key });
  }
}
