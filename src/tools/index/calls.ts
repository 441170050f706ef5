// Reads the calls of busmap's functions. A new function that accepts a name is one row of READERS.
import type { CallExpression, Node, Type } from "typescript";
import { ts } from "../compiler.js";
import { type Callee, calleeOf, creatorOf, originOf } from "./callees.js";
import { type Findings, kindOf, moduleToPattern, type Role, type Slot } from "./findings.js";
import {
  readCommandDecorator,
  readFallback,
  readHandlersOption,
  readModuleCall,
  readModuleDecorator,
  readScan,
} from "./handlers.js";
import { type Kind, mapOf, type NameMap, patternsOfScope, readMap } from "./maps.js";
import { isDotted, isLiteral, nameOf } from "./syntax.js";
import { membersOf, optionOf, valuesOf } from "./values.js";

type Reader = (findings: Findings, call: CallExpression, callee: Callee) => void;

/** The methods whose first argument is a name, and which only mention it, have no role. */
const method =
  (role?: Role): Reader =>
  (findings, { arguments: [name, body] }, { holder, receiver }) =>
    readNameAndBody(findings, { role, holder, receiver, name, body });

/** A function whose arguments are a bus or a call, and then a name. */
const standalone =
  (role?: Role): Reader =>
  (findings, { arguments: [receiver, name, body] }) => {
    const holder = receiver && findings.project.typeOf(receiver);
    readNameAndBody(findings, { role, holder, receiver, name, body });
  };

const READERS = new Map<string, Reader>(
  Object.entries({
    createBus: readCreateBus,
    createClient: readResultMap,
    createQueue: readResultMap,
    createDecorators: readResultMap,
    defineContract: readContract,
    invokers: readInvokers,
    tryInvokers: readInvokers,

    handle: method("handler"),
    module: readModuleCall,
    fallback: readFallback,
    Module: readModuleDecorator,
    Command: readCommandDecorator,
    scan: readScan,
    use: readUse,
    scope: readScope,

    send: method("sender"),
    trySend: method("sender"),
    collect: method("sender"),
    enqueue: method("sender"),
    forward: standalone("sender"),
    invoker: readModuleAndKey,
    find: readModuleAndKey,

    emit: method("emitter"),
    publish: method("emitter"),
    on: method("listener"),
    once: method("listener"),
    filter: method("filter"),
    reactTo: standalone("listener"),
    iterate: standalone("listener"),
    bridgeEvents: readBridge,

    createGateway: readGateway,
    dispatch: readDispatch,
    schemasOf: readSchemasOf,
    describeCommands: readOnlyOption,
    toOpenApi: readOnlyOption,
    routesOf: readOnlyOption,
    has: method(),
    list: method(),
    isDeclaredError: standalone(),
  }),
);

export function readCall(findings: Findings, call: CallExpression): void {
  if (!mayCallBusmap(call)) return;
  const callee = calleeOf(findings.project, call);
  const read = READERS.get(callee.name);
  if (read) read(findings, call, callee);
  else if (call.typeArguments) readFactory(findings, call);
}

/** Asking for a type is costly, so the syntax first rules out most other method calls. */
function mayCallBusmap({ expression, arguments: [first], typeArguments }: CallExpression): boolean {
  if (!ts.isPropertyAccessExpression(expression) || typeArguments) return true;
  const { text } = expression.name;
  if (first && isLiteral(first) && isDotted(first.text)) return true;
  return READERS.has(text) && (text === "use" || !first || !ts.isFunctionLike(first));
}

interface NameAndBody {
  readonly role: Role | undefined;
  readonly holder: Type | undefined;
  readonly receiver: Node | undefined;
  readonly name: Node | undefined;
  readonly body: Node | undefined;
}

function readNameAndBody(findings: Findings, found: NameAndBody): void {
  const { project } = findings;
  const { role, holder, receiver, name, body } = found;
  const kind = role ? kindOf(role) : "command";
  const map = mapOf(project, holder, kind);
  const runsCode = role === "handler" || role === "listener";
  const bodies = runsCode && body ? valuesOf(project, body) : [];
  findings.addMap(map, kind);
  findings.addNames(name, {
    role,
    kind,
    map,
    // The second argument of `once` and `iterate` holds options.
    bodies: bodies.filter((value) => !ts.isObjectLiteralExpression(value)),
    origin: role === "handler" ? originOf(project, receiver) : undefined,
  });
}

function addMapsOfBus(findings: Findings, call: CallExpression): NameMap | undefined {
  const bus = findings.project.typeOf(call);
  const [commands, events] = (["command", "event"] as const).map((kind: Kind) =>
    mapOf(findings.project, bus, kind),
  );
  findings.addMap(commands, "command", call);
  findings.addMap(events, "event", call);
  return commands;
}

function readCreateBus(findings: Findings, call: CallExpression): void {
  const { project } = findings;
  if (!call.typeArguments) {
    readHandlersOption(findings, call, addMapsOfBus(findings, call));
    return;
  }
  // The written type arguments are read, because the call's type would check every handler.
  const [commands, events] = call.typeArguments.map((argument) =>
    readMap(project, project.checker.getTypeFromTypeNode(argument)),
  );
  findings.addMap(commands, "command", call);
  findings.addMap(events, "event", call);
  readHandlersOption(findings, call, commands);
}

/** A function of the user's that is generic over the map, and returns a bus. */
function readFactory(findings: Findings, call: CallExpression): void {
  const { project } = findings;
  const returnsBus = project
    .typeOf(call.expression)
    .getCallSignatures()
    .some((signature) => project.busmapName(signature.getReturnType().getSymbol()) === "Bus");
  if (returnsBus) addMapsOfBus(findings, call);
}

function readResultMap(findings: Findings, { typeArguments }: CallExpression): void {
  const { project } = findings;
  const [commands] = typeArguments ?? [];
  findings.addMap(commands && readMap(project, project.typeOf(commands)), "command");
}

function contractOf({ project }: Findings, call: CallExpression): NameMap | undefined {
  const [contract] = call.arguments;
  return contract && readMap(project, project.typeOf(contract));
}

function readContract(findings: Findings, call: CallExpression): void {
  findings.addMap(contractOf(findings, call), "command");
}

function readInvokers(findings: Findings, call: CallExpression): void {
  const { project } = findings;
  const type = project.typeOf(call);
  const [sender] = call.arguments;
  const map =
    mapOf(project, sender && project.typeOf(sender), "command") ??
    readMap(project, type.aliasTypeArguments?.[0]);
  findings.addMap(map, "command");
  if (map) findings.invokers.set(type, map);
}

function readUse(findings: Findings, call: CallExpression, { holder }: Callee): void {
  const map = mapOf(findings.project, holder, "command");
  const [node, middleware] = call.arguments;
  if (middleware) findings.addNames(node, { role: "middleware", kind: "command", map });
  else if (node) findings.uses.push({ role: "middleware", pattern: "*", map, node });
}

function readScope(findings: Findings, call: CallExpression): void {
  const { project } = findings;
  const [parent, second, ...rest] = call.arguments;
  if (!parent || !second) return;
  const holder = project.typeOf(parent);
  const last = rest.at(-1);
  const required = last && !ts.isFunctionLike(last) ? optionOf(project, last, "required") : [];
  const isRequired = required.some((value) => value.kind === ts.SyntaxKind.TrueKeyword);
  const use = {
    role: "middleware",
    map: mapOf(project, holder, "command"),
    origin: originOf(project, parent),
    scope: { call, isRequired },
  } as const;
  const isStep = ts.isFunctionLike(second) || project.typeOf(second).getCallSignatures().length > 0;
  if (!isStep) findings.addNames(second, { ...use, kind: "command" });
  for (const pattern of isStep ? patternsOfScope(project, holder) : [])
    findings.uses.push({ ...use, pattern, node: second });
}

/** Reads `invoker(module, command)` and `find(module, key)`. */
function readModuleAndKey(findings: Findings, call: CallExpression, { holder }: Callee): void {
  const [module, key] = call.arguments;
  const slot: Slot = { kind: "command", map: mapOf(findings.project, holder, "command") };
  const { known, possible } = findings.readNames(module, { ...slot, toPattern: moduleToPattern });
  for (const pattern of known) {
    const toPattern = (member: string): string => pattern.slice(0, -1) + member;
    findings.addNames(key, { ...slot, role: "sender", toPattern });
  }
  for (const pattern of possible) {
    const node = module ?? call;
    findings.uses.push({ role: "sender", pattern, map: slot.map, node, isUnknown: true });
  }
}

function readBridge(findings: Findings, { arguments: [bus, , options] }: CallExpression): void {
  const { project } = findings;
  const map = mapOf(project, bus && project.typeOf(bus), "event");
  // A bridge sends local events away, and emits the events that arrive.
  for (const role of ["listener", "emitter"] as const) {
    for (const events of optionOf(project, options, "events")) {
      const slot = { role, kind: "event", map } as const;
      if (project.typeOf(events).getNumberIndexType()) findings.addNames(events, slot);
      else readKeys(findings, events, slot);
    }
  }
}

function readGateway(findings: Findings, { arguments: [bus, options] }: CallExpression): void {
  const { project } = findings;
  if (!bus || !options) return;
  const map = mapOf(project, project.typeOf(bus), "command");
  const slot = { role: "exposure", kind: "command", map, origin: originOf(project, bus) } as const;
  const exposed = optionOf(project, options, "expose");
  for (const node of exposed.length ? exposed : [options]) readKeys(findings, node, slot);
  for (const aliases of optionOf(project, options, "aliases")) {
    for (const { values } of membersOf(project, aliases))
      for (const target of values) findings.readNames(target, slot);
  }
}

/** Reads an object whose keys are names or patterns, and whose values are schemas. */
function readKeys(
  findings: Findings,
  node: Node,
  slot: Slot & { readonly role: Role },
  seen = new Set<Node>(),
): void {
  const { project } = findings;
  if (seen.has(node)) return;
  seen.add(node);
  if (ts.isObjectLiteralExpression(node)) {
    for (const property of node.properties) {
      const spread = ts.isSpreadAssignment(property) ? valuesOf(project, property.expression) : [];
      for (const value of spread) readKeys(findings, value, slot, seen);
      findings.addNames(nameOf(property), slot);
    }
    return;
  }
  const patterns = creatorOf(project, node, "schemasOf")?.arguments.slice(1);
  const keys =
    patterns ??
    membersOf(project, node)
      .map(({ key }) => key)
      .filter(isLiteral);
  for (const key of keys) findings.addNames(key, slot);
  if (!keys.length) findings.uses.push({ ...slot, pattern: "*", node, isUnknown: true });
}

/** Reads `dispatch({ name })` and `dispatch({ module, command })`. */
function readDispatch(findings: Findings, call: CallExpression, { receiver }: Callee): void {
  const { project } = findings;
  const [request] = call.arguments;
  const [bus] = creatorOf(project, receiver, "createGateway")?.arguments ?? [];
  const slot: Slot = {
    kind: "command",
    map: mapOf(project, bus && project.typeOf(bus), "command"),
  };
  const literalsOf = (key: string) => optionOf(project, request, key).filter(isLiteral);
  for (const name of literalsOf("name")) findings.addMention(name, slot);
  for (const module of literalsOf("module")) {
    findings.addMention(module, { ...slot, toPattern: moduleToPattern });
    for (const command of literalsOf("command"))
      findings.addMention(command, { ...slot, toPattern: (member) => `${module.text}.${member}` });
  }
}

function readSchemasOf(findings: Findings, call: CallExpression): void {
  findings.readNames(call.arguments[1], { kind: "command", map: contractOf(findings, call) });
}

function readOnlyOption(findings: Findings, call: CallExpression): void {
  for (const patterns of optionOf(findings.project, call.arguments[1], "only"))
    findings.readNames(patterns, { kind: "command", map: contractOf(findings, call) });
}
