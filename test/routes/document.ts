import { eventsIn, schemaChecker } from "../contract/support.js";

/** Lists the faults of a real answer against what a document says of that operation. */
export function answerChecker(document) {
  const faults = schemaChecker(document);
  return ({ path, method, status, type, text }) => {
    const { responses } = document.paths[path][method];
    const key = status in responses ? status : "default";
    if (!responses[key]) return [`${method} ${path} has no response ${status}`];
    const { $ref, content } = responses[key];
    if (!$ref && !content) return text === "" ? [] : ["a body was not expected"];
    const own = `#/paths/${encodeURIComponent(path.replaceAll("/", "~1"))}/${method}/responses/${key}`;
    const values = type === "text/event-stream" ? eventsIn(text) : [JSON.parse(text)];
    if (values.length === 0) return ["the stream had no event"];
    return values.flatMap((value) => faults($ref ?? own, type, value));
  };
}
