// Reads the ways to register handlers, other than one name at a time.
import type { CallExpression, Node, Type } from "typescript";
import { patternsOf } from "../../support/names.js";
import { ts } from "../compiler.js";
import { type Callee, originOf } from "./callees.js";
import { type Findings, moduleToPattern, type Origin, type Slot, type Use } from "./findings.js";
import { entriesMatching, mapOf, type NameMap, patternsOfScope } from "./maps.js";
import type { Project } from "./project.js";
import { textOf } from "./syntax.js";
import { elementsOf, membersOf, optionOf, valuesOf } from "./values.js";

interface ModuleRegistration extends Pick<Use, "role" | "map" | "node" | "origin" | "isUnknown"> {
  readonly module: string;
  readonly implementations: Node[];
  /** The patterns of the scope. A scope registers only its own part of a module. */
  readonly within?: string[];
}

export const isWithin = (name: string, patterns: string[]): boolean =>
  patternsOf(name).some((pattern) => patterns.includes(pattern));

/** Returns one use for each command of a module, and records the keys of their handlers. */
export function readModule(findings: Findings, registration: ModuleRegistration): Use[] {
  const { module, implementations, within = ["*"], ...use } = registration;
  const { map } = use;
  if (!map) return [{ ...use, pattern: `${module}.*` }];
  const members = implementations.flatMap((each) => membersOf(findings.project, each));
  // As in an object literal, the last member of a name replaces the earlier ones.
  const byName = new Map(members.map((member) => [member.name, member]));
  for (const { name, key } of members) {
    const slot: Slot = { map, toPattern: () => `${module}.${name}` };
    if (textOf(key) === name) findings.addMention(key, slot);
    else findings.readNames(key, slot);
  }
  return entriesMatching(map, `${module}.*`)
    .filter(({ name }) => isWithin(name, within))
    .map(({ name, member }) => {
      const found = byName.get(member);
      return { ...use, pattern: name, node: found?.key ?? use.node, bodies: found?.values };
    });
}

/** Reads `module(name, implementation, options)`, and the same arguments of `@Module`. */
function readModuleArguments(
  findings: Findings,
  [name, implementation, options]: readonly (Node | undefined)[],
  registration: Pick<ModuleRegistration, "role" | "map" | "origin" | "within">,
): Use[] {
  if (!name || !implementation) return [];
  const { map } = registration;
  const slot: Slot = { map, kind: "command", toPattern: moduleToPattern };
  const { known, possible } = findings.readNames(name, slot);
  const named = known.flatMap((pattern) => {
    const module = pattern.slice(0, -2);
    for (const list of optionOf(findings.project, options, "commands"))
      findings.readNames(list, { map, toPattern: (member) => `${module}.${member}` });
    const implementations = [implementation];
    return readModule(findings, { ...registration, module, implementations, node: name });
  });
  const unknown = possible.map((pattern) => ({ ...registration, pattern, node: name }));
  return [...named, ...unknown.map((use) => ({ ...use, isUnknown: true }))];
}

export function readModuleCall(findings: Findings, call: CallExpression, callee: Callee): void {
  const { project } = findings;
  const uses = readModuleArguments(findings, call.arguments, {
    role: "handler",
    map: mapOf(project, callee.holder, "command"),
    origin: originOf(project, callee.receiver),
    within: patternsOfScope(project, callee.holder),
  });
  for (const use of uses) findings.uses.push(use);
}

/** Reads an object with an implementation for each module, such as the `handlers` option. */
export function readHandlersObject(
  findings: Findings,
  node: Node,
  use: Pick<Use, "role" | "map" | "origin">,
): void {
  const { map } = use;
  const members = membersOf(findings.project, node);
  const byName = new Map(members.map((member) => [member.name, member]));
  if (!map) findings.uses.push({ ...use, pattern: "*", node, isUnknown: true });
  for (const module of map?.modules.keys() ?? []) {
    const { key = node, values = [] } = byName.get(module) ?? {};
    if (textOf(key) === module) findings.addMention(key, { map, toPattern: moduleToPattern });
    const registration = { ...use, module, implementations: values, node: key };
    for (const each of readModule(findings, registration)) findings.uses.push(each);
  }
}

export function readHandlersOption(findings: Findings, call: CallExpression, map?: NameMap): void {
  const { project } = findings;
  const [options] = call.arguments;
  if (!options) return;
  const origin: Origin = { bus: call, scopes: [] };
  const written = optionOf(project, options, "handlers");
  for (const node of written) readHandlersObject(findings, node, { role: "handler", map, origin });
  const mayHaveHandlers =
    ts.isSpreadElement(options) ||
    (!written.length && project.typeOf(options).getProperty("handlers"));
  if (mayHaveHandlers)
    findings.uses.push({ role: "handler", pattern: "*", map, node: options, isUnknown: true });
}

export function readFallback(findings: Findings, call: CallExpression, callee: Callee): void {
  const { project } = findings;
  const [node, handler] = call.arguments;
  if (!node || !handler) return;
  const map = mapOf(project, callee.holder, "command");
  const within = patternsOfScope(project, callee.holder);
  const origin = originOf(project, callee.receiver);
  const use = { role: "fallback", map, node, origin, bodies: valuesOf(project, handler) } as const;
  const names = findings.readNames(node, { map, kind: "command", toPattern: moduleToPattern });
  for (const wide of [...names.known, ...names.possible]) {
    const isUnknown = !names.known.includes(wide);
    // A scope's fallback serves only the commands that are in the scope.
    const narrower = within.filter((pattern) => isWithin(pattern, [wide]));
    for (const pattern of isWithin(wide, within) ? [wide] : narrower)
      findings.uses.push({ ...use, pattern, isUnknown });
  }
}

export function readModuleDecorator(
  findings: Findings,
  call: CallExpression,
  callee: Callee,
): void {
  const owner = call.parent.parent;
  if (!ts.isDecorator(call.parent) || !ts.isClassLike(owner)) return;
  const map = mapOf(findings.project, callee.holder, "command");
  const [name, options] = call.arguments;
  const registration = { role: "implementation", map } as const;
  for (const use of readModuleArguments(findings, [name, owner, options], registration))
    findings.decorated.push({ owner, use });
}

export function readCommandDecorator(
  findings: Findings,
  call: CallExpression,
  callee: Callee,
): void {
  const [node] = call.arguments;
  const method = call.parent.parent;
  const map = mapOf(findings.project, callee.holder, "command");
  const { known, possible } = findings.readNames(node, { map, kind: "command" });
  if (!node || !ts.isDecorator(call.parent)) return;
  for (const pattern of [...known, ...possible]) {
    const isUnknown = !known.includes(pattern);
    const use: Use = { role: "implementation", pattern, map, node, bodies: [method], isUnknown };
    findings.decorated.push({ owner: method.parent, use });
  }
}

export function readScan(findings: Findings, call: CallExpression): void {
  const { project } = findings;
  const [target, sources] = call.arguments;
  if (!target || !sources) return;
  const found = elementsOf(project, sources).map((source) =>
    classesIn(project, project.typeOf(source)),
  );
  const holder = project.typeOf(target);
  findings.scans.push({
    classes: found.every((classes) => classes)
      ? new Set(found.flatMap((each) => each ?? []))
      : undefined,
    patterns: patternsOfScope(project, holder),
    origin: originOf(project, target),
  });
}

/** Returns the classes, with their base classes, in a class, an instance or an imported file. */
function classesIn(project: Project, source: Type): Node[] | undefined {
  const { checker } = project;
  const withBases = (type: Type): Node[] => {
    const symbol = type.getSymbol();
    if (!symbol?.valueDeclaration || !ts.isClassLike(symbol.valueDeclaration)) return [];
    const bases = checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? [];
    const parts = bases.flatMap((base) => (base.isIntersection() ? base.types : [base]));
    return [symbol.valueDeclaration, ...parts.flatMap(withBases)];
  };
  const type = checker.getAwaitedType(source) ?? source;
  const own = withBases(type);
  if (own.length) return own;
  const parts = type.isIntersection() ? type.types : [type];
  if (!parts.some((part) => part.getSymbol()?.declarations?.some(ts.isSourceFile)))
    return undefined;
  return type.getProperties().flatMap((exported) => withBases(checker.getTypeOfSymbol(exported)));
}

/** A decorator registers nothing. Its class serves a command only where `scan` is given the class. */
export function resolveScans({ decorated, scans, uses }: Findings): void {
  for (const { owner, use } of decorated) {
    const scanning = scans.filter(({ classes }) => !classes || classes.has(owner));
    const serving = scanning.filter(
      ({ patterns }) => use.isUnknown || isWithin(use.pattern, patterns),
    );
    if (!serving.length) uses.push(use);
    for (const { origin } of serving) uses.push({ ...use, role: "handler", origin });
  }
}
