// Divides a routed command's payload into the path's parameters, the query and the body.
import { alternativesOf, type Lookup } from "../json-schema/intersections.js";
import {
  allowsAnyType,
  isObject,
  type JsonSchema,
  listOf,
  requiredOf,
  without,
} from "../json-schema/keywords.js";
import { isLocal } from "../json-schema/references.js";
import { type Field, fitsInUrl, type PayloadShape, shapeOf } from "../routes/payload-shape.js";
import type { Route } from "../routes/route.js";
import { jsonContent } from "./envelopes.js";

/** These describe the whole payload, and would be wrong for a part of it. */
const WHOLE_KEYWORDS = ["minProperties", "examples", "default"];

function schemaOf({ schemas }: Field): JsonSchema {
  const distinct = [...new Map(schemas.map((each) => [JSON.stringify(each), each])).values()];
  return distinct.length === 1 ? (distinct[0] as JsonSchema) : { anyOf: distinct };
}

function parameterOf(name: string, place: string, field: Field, required: boolean): object {
  const schema = schemaOf(field);
  const { description, deprecated } = schema;
  return {
    name,
    in: place,
    required,
    ...(description !== undefined && { description }),
    ...(deprecated !== undefined && { deprecated }),
    schema,
  };
}

function queryParameters(shape: PayloadShape, fields: [string, Field][]): object[] {
  const parameters = fields
    .filter(([, field]) => fitsInUrl(field))
    .map(([key, field]) => parameterOf(key, "query", field, shape.required.includes(key)));
  if (!shape.rest || !fitsInUrl(shape.rest)) return parameters;
  // OpenAPI describes free keys as one object whose members are written out. Its name is not sent.
  let name = "query";
  while (shape.fields.has(name)) name += "_";
  const schema = { type: "object", additionalProperties: schemaOf(shape.rest) };
  return [...parameters, { name, in: "query", style: "form", explode: true, schema }];
}

/** Copies an object's schema without some keys. A named schema is written out, since others share it. */
function omitKeys(
  schema: JsonSchema,
  keys: readonly string[],
  lookup: Lookup,
  enclosing: readonly JsonSchema[] = [],
): JsonSchema {
  if (enclosing.includes(schema)) return {};
  const omit = (inner: JsonSchema) => omitKeys(inner, keys, lookup, [...enclosing, schema]);
  const copy = without(schema, [...WHOLE_KEYWORDS, "oneOf", "discriminator"]);
  if (isObject(schema.properties)) copy.properties = without(schema.properties, keys);
  if (schema.required) copy.required = requiredOf(schema).filter((key) => !keys.includes(key));
  if (schema.allOf) copy.allOf = listOf(schema.allOf).map(omit);
  // The branches of `oneOf` may have differed only in an omitted key.
  if (schema.anyOf || schema.oneOf) copy.anyOf = listOf(schema.anyOf ?? schema.oneOf).map(omit);
  if (!isLocal(schema.$ref)) return copy;
  const own = without(copy, ["$ref"]);
  const target = omit(lookup(schema.$ref));
  return allowsAnyType(own) && !own.properties && !own.required
    ? { ...target, ...own }
    : { allOf: [target, own] };
}

/**
 * The `parameters` and `requestBody` of an operation. `pathNames` are the names that the document's
 * path has for the route's parameters.
 */
export function routeRequestOf(
  { method, parameters: keys }: Route,
  pathNames: readonly string[],
  payload: JsonSchema,
  lookup: Lookup,
): object {
  const shape = shapeOf(payload, lookup);
  const inPath = keys.map((key, index) =>
    parameterOf(
      pathNames[index] as string,
      "path",
      (shape.fields.get(key) ?? shape.rest) as Field,
      true,
    ),
  );
  const others = [...shape.fields].filter(([key]) => !keys.includes(key));
  // Some clients and proxies drop the body of a DELETE, so it has one only if it must.
  const fitsInQuery = shape.mayBeObject && others.every(([, field]) => fitsInUrl(field));
  const usesQuery = method === "GET" || (method === "DELETE" && fitsInQuery);
  const parameters = usesQuery ? [...inPath, ...queryParameters(shape, others)] : inPath;

  const isWholeBody = shape.mayBeOther && keys.length === 0;
  const hasBody = !usesQuery && (isWholeBody || others.length > 0 || shape.rest !== undefined);
  const schema = keys.length > 0 ? omitKeys(payload, keys, lookup) : payload;
  // A request with no body has the payload `{}`, apart from its path.
  const branches = [...alternativesOf(schema, lookup)];
  const required = !shape.mayBeObject || branches.some((branch) => requiredOf(branch).length > 0);
  return {
    ...(parameters.length > 0 && { parameters }),
    ...(hasBody && { requestBody: { required, content: jsonContent(schema) } }),
  };
}
