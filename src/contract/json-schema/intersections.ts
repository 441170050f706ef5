// A library merges the values of an intersection's members, but `allOf` checks the merged value
// against each member alone. So each member must allow the keys that the others add.
import {
  allowsAnyType,
  allSchemasIn,
  isObject,
  type JsonSchema,
  listOf,
  propertyOf,
} from "./keywords.js";
import { isLocal } from "./references.js";

export type Lookup = (ref: string) => JsonSchema;

/** A schema, and every schema that applies to the same value through a reference or a branch. */
export function alternativesOf(start: unknown, lookup: Lookup): Set<JsonSchema> {
  const found = new Set(isObject(start) ? [start] : []);
  for (const { $ref, anyOf, oneOf, allOf } of found) {
    if (isLocal($ref)) found.add(lookup($ref));
    for (const branch of [anyOf, oneOf, allOf].flatMap(listOf)) found.add(branch);
  }
  return found;
}

const namesIn = ({ properties }: JsonSchema): string[] => Object.keys(Object(properties));

/** The schema of an object's member. Every member of a value of any type has any type too. */
function memberOf(schema: JsonSchema, name?: string): unknown {
  if (allowsAnyType(schema)) return schema;
  return (name === undefined ? undefined : propertyOf(schema, name)) ?? schema.additionalProperties;
}

function itemOf(schema: JsonSchema, index: number): unknown {
  return allowsAnyType(schema) ? schema : (listOf(schema.prefixItems)[index] ?? schema.items);
}

function allowKeysOf(other: JsonSchema, own: JsonSchema): void {
  const limitsNames = Object.keys(Object(own.propertyNames)).some((keyword) => keyword !== "type");
  if (own.additionalProperties === false) {
    delete own.propertyNames;
    delete own.additionalProperties;
  } else if (limitsNames) {
    delete own.propertyNames;
    own.additionalProperties = {};
  } else if (isObject(own.additionalProperties) && !allowsAnyType(own.additionalProperties)) {
    // A record keeps the type of its values, except for the keys that the other member declares.
    const declared = namesIn(other).map((name) => [name, {}]);
    if (declared.length > 0)
      own.properties = { ...Object.fromEntries(declared), ...Object(own.properties) };
  }
}

/**
 * Opens the members of each `allOf` in a schema, in place, as deep as their values are merged. A
 * named member is opened where it is defined, so that it remains one definition.
 */
export function openIntersections(schema: JsonSchema, lookup: Lookup): void {
  const done = new Map<JsonSchema, Set<JsonSchema>>();

  const open = (ownSchema: unknown, otherSchema: unknown): void => {
    const others = alternativesOf(otherSchema, lookup);
    for (const own of alternativesOf(ownSchema, lookup)) {
      const openedFor = done.get(own) ?? new Set([own]);
      done.set(own, openedFor);
      for (const other of others) {
        if (openedFor.has(other)) continue;
        openedFor.add(other);
        for (const name of [...namesIn(own), ...namesIn(other), undefined])
          open(memberOf(own, name), memberOf(other, name));
        const tupleLength = Math.max(
          ...[own, other].map((each) => listOf(each.prefixItems).length),
        );
        for (let index = 0; index <= tupleLength; index++)
          open(itemOf(own, index), itemOf(other, index));
        allowKeysOf(other, own);
      }
    }
  };

  for (const { allOf } of allSchemasIn(schema)) {
    const members = listOf(allOf);
    for (const own of members) for (const other of members) if (own !== other) open(own, other);
  }
}
