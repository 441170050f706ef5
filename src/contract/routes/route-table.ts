// Checks the routes of a contract against their payloads and each other, and indexes them.
import { check, errorAbout } from "../../errors/raise.js";
import { isSchema, type Schema } from "../../support/standard-schema.js";
import type { ReplyError } from "../../wire/reply.js";
import { describePart, readDescribeOptions } from "../describe-commands.js";
import type { Describers } from "../json-schema/link.js";
import { resolve } from "../json-schema/references.js";
import type { Command } from "../read-contract.js";
import { fitsInUrl, type PayloadShape, shapeOf } from "./payload-shape.js";
import { parsePath, type Route, type Segment } from "./route.js";
import { RouteTree } from "./route-tree.js";
import type { RoutesOptions } from "./types.js";

export interface RoutedCommand {
  readonly name: string;
  /** Its segments begin with those of `base`. */
  readonly route: Route;
  /** The status of a success. */
  readonly status: number;
  readonly hasResult: boolean;
  /** `undefined` if the command has no payload. */
  readonly payload: PayloadShape | undefined;
}

export interface ErrorFormat {
  readonly schema: Schema;
  format(error: ReplyError): { readonly status?: number | undefined; readonly body: unknown };
}

export interface RouteTable {
  readonly byName: ReadonlyMap<string, RoutedCommand>;
  readonly byMethod: ReadonlyMap<string, RouteTree<RoutedCommand>>;
  readonly errors: ErrorFormat | undefined;
  readonly describers: Describers;
}

function readBase(base: unknown = ""): Segment[] {
  const isPath = typeof base === "string" && (base === "" || base.startsWith("/"));
  check(isPath, "routesOf", 'needs base to be a path such as "/api"');
  const refuse = (cause: string): never => {
    throw errorAbout("INVALID_ARGUMENT", "routesOf", `has a base that ${cause}`);
  };
  const segments = parsePath(base.replace(/(.)\/$/, "$1") || "/", refuse);
  if (segments.some(({ isParameter }) => isParameter)) refuse("holds a :parameter");
  return segments;
}

/** Refuses a route that no request could call with a valid payload. */
function checkPayload(name: string, route: Route, payload: PayloadShape | undefined): void {
  for (const key of route.parameters) {
    const field = payload?.fields.get(key) ?? payload?.rest;
    check(field, name, `has :${key} in its route, which is not a key of its payload`);
    check(fitsInUrl(field), name, `has :${key} in its route, but a path cannot hold that value`);
  }
  if (route.method !== "GET" || !payload) return;
  check(payload.mayBeObject, name, "needs an object as its payload, because a GET has no body");
  for (const key of payload.required) {
    const field = payload.fields.get(key);
    const problem = `requires ${JSON.stringify(key)}, which a query cannot hold. Use POST`;
    check(!field || fitsInUrl(field), name, problem);
  }
}

function toRouted(command: Command, route: Route, describers: Describers): RoutedCommand {
  const { name, hasResult } = command;
  const root = command.payload && describePart(name, "payload", command.payload, describers).schema;
  const payload = root && shapeOf(root, (ref) => resolve(root, ref));
  checkPayload(name, route, payload);
  return { name, route, status: command.status ?? (hasResult ? 200 : 204), hasResult, payload };
}

export function createRouteTable<Contract>(
  contract: Contract,
  options: RoutesOptions<Contract>,
): RouteTable {
  const { commands, describers } = readDescribeOptions("routesOf", contract, options);
  const base = readBase(options.base);
  const errors = options.errors as ErrorFormat | undefined;
  const isFormat = isSchema(errors?.schema) && typeof errors.format === "function";
  const problem = "needs errors to be { schema, format }: a Standard Schema and a function";
  check(errors === undefined || isFormat, "routesOf", problem);

  const byName = new Map<string, RoutedCommand>();
  const byMethod = new Map<string, RouteTree<RoutedCommand>>();
  for (const command of commands) {
    if (!command.route) continue;
    const route = { ...command.route, segments: [...base, ...command.route.segments] };
    const routed = toRouted(command, route, describers);
    const tree = byMethod.get(route.method) ?? new RouteTree();
    const other = tree.add(route.segments, routed);
    const conflict = `matches the same requests as ${other?.route.text} of "${other?.name}"`;
    check(!other, command.name, `has the route ${route.text}, which ${conflict}`);
    byMethod.set(route.method, tree);
    byName.set(command.name, routed);
  }
  return { byName, byMethod, errors, describers };
}
