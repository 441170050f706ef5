// Reads the part of a payload that is in a URL: the parameters of the path, and the query.
import type { Field, PayloadShape } from "../../../contract/routes/payload-shape.js";
import { type Route, splitPath } from "../../../contract/routes/route.js";
import type { BusError } from "../../../errors/bus-error.js";
import { clip, errorAbout } from "../../../errors/raise.js";
import { decodeSegment } from "../request.js";
import { MAX_ECHOED_LENGTH } from "./route-replies.js";

type Members = Record<string, unknown>;

interface Target {
  readonly name: string;
  readonly route: Route;
  readonly payload: PayloadShape;
}

const QUERY = /^[^?#]*\?([^#]*)/;
/** Node's HTTP/2 server lets unencoded bytes through, and has already misread them as Latin-1. */
const NOT_ASCII = /[\x80-\uffff]/;

function decodeText(text: string): string | undefined {
  return NOT_ASCII.test(text) ? undefined : decodeSegment(text);
}

/** The path is split first, so that `%2F` stays inside its segment. Broken encoding is `undefined`. */
export function decodePath(path: string): string[] | undefined {
  // The target of `OPTIONS *` is no path. No route matches an empty segment.
  const segments = (path.startsWith("/") ? splitPath(path) : [""]).map(decodeText);
  return segments.includes(undefined) ? undefined : (segments as string[]);
}

function badQuery(name: string, key: string, problem: string): BusError {
  const subject = `the query key ${JSON.stringify(clip(key, MAX_ECHOED_LENGTH))}`;
  return errorAbout("BAD_REQUEST", name, `has ${subject}${problem}`);
}

/** `+` is a space in a query, though not in a path. */
function decodeQueryText(text: string): string | undefined {
  return decodeText(text.includes("+") ? text.replaceAll("+", " ") : text);
}

/** Lists the texts of each key. `URLSearchParams` would silently replace broken encoding with U+FFFD. */
function parseQuery(name: string, query: string): Map<string, string[]> {
  const textsByKey = new Map<string, string[]>();
  for (const pair of query.split("&")) {
    if (pair === "") continue;
    const equals = pair.indexOf("=");
    const encodedKey = equals === -1 ? pair : pair.slice(0, equals);
    const key = decodeQueryText(encodedKey);
    const text = decodeQueryText(pair.slice(encodedKey.length + 1));
    if (key === undefined || text === undefined)
      throw badQuery(name, encodedKey, ", which is not valid percent-encoded UTF-8");
    if (key === "__proto__") throw badQuery(name, key, ". Rename it");
    const texts = textsByKey.get(key);
    if (texts) texts.push(text);
    else textsByKey.set(key, [text]);
  }
  return textsByKey;
}

/** What cannot be converted stays text, so that the payload's schema reports it. */
function convertOne(field: Field | undefined, text: string): unknown {
  if (field?.single) return field.single(text);
  return field?.list ? field.list([text]) : text;
}

function convertQuery({ name, payload }: Target, query: string): Members {
  const members: Members = {};
  for (const [key, texts] of parseQuery(name, query)) {
    const field = payload.fields.get(key) ?? payload.rest;
    // A key that the payload does not declare, such as a tracking tag, may be repeated.
    if (texts.length === 1 || !field) members[key] = convertOne(field, texts.at(-1) as string);
    else if (field.list) members[key] = field.list(texts);
    else throw badQuery(name, key, ` repeated ${texts.length} times, but it takes a single value`);
  }
  return members;
}

/** `segments` are the decoded path. The query and the parameters together may be `limit` long. */
export function readUrlInput(
  target: Target,
  url: string,
  segments: readonly string[],
  limit: number,
): { readonly query: Members; readonly path: Members } {
  const { name, route, payload } = target;
  const query = QUERY.exec(url)?.[1] ?? "";
  let length = query.length;
  const path: Members = {};
  route.segments.forEach(({ text: key, isParameter }, index) => {
    if (!isParameter) return;
    const text = segments[index] as string;
    length += text.length;
    path[key] = convertOne(payload.fields.get(key) ?? payload.rest, text);
  });
  if (length > limit)
    throw errorAbout("TOO_LARGE", name, `has a path and query of over ${limit} bytes. Send less`);
  return { query: query ? convertQuery(target, query) : {}, path };
}
