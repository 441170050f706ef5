import { mediaTypeOf, PLAIN } from "../../wire/format.js";

const CHARSET = /;\s*charset\s*=\s*"?([^";\s]*)/i;
const UTF8_OR_SUBSET = /^(utf-?8|us-ascii)$/i;
/** The path of a whole URL, or of a request line's target. Parsing a `URL` costs ten times as much. */
const PATH = /^(?:[a-z]+:\/\/[^/?#]*)?([^?#]*)/i;

/** The last segment of the path, still percent-encoded. */
export function lastSegment(url: string): string {
  const path = PATH.exec(url)?.[1] ?? "";
  let end = path.length;
  while (path[end - 1] === "/") end--;
  return path.slice(path.lastIndexOf("/", end - 1) + 1, end);
}

export function decodeSegment(segment: string): string | undefined {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    return undefined;
  }
}

/** Why a content-type and a content-encoding describe a body that cannot be read, if they do. */
export function mediaProblem(
  type: string | undefined,
  encoding: string | undefined,
): string | undefined {
  if (!type) return `has no content-type. Send ${PLAIN}`;
  if (!mediaTypeOf(type)) return `has the content-type ${JSON.stringify(type)}. Send ${PLAIN}`;
  const charset = CHARSET.exec(type)?.[1];
  if (charset && !UTF8_OR_SUBSET.test(charset))
    return `has the charset ${JSON.stringify(charset)}. Send UTF-8`;
  if (encoding && encoding.toLowerCase() !== "identity") {
    return `has the content-encoding ${JSON.stringify(encoding)}. Send it uncompressed`;
  }
  return undefined;
}
