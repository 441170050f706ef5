import { splitName } from "../../support/names.js";
import { EVENT_STREAM } from "../../wire/format.js";
import { BUILT_IN_STATUSES, statusOfCode } from "../../wire/status.js";
import type { DescribedCommand } from "../describe-commands.js";
import type { Described } from "../json-schema/describe-schema.js";
import { type Components, refTo } from "./components.js";
import { errorOf, eventOf, jsonContent, successOf } from "./envelopes.js";
import { type Failure, failureResponses } from "./failures.js";

const STREAM_DESCRIPTION =
  "Server-sent events: an unnamed one for each item, then `end` or `error`. A stream that stops " +
  "without either was cut. The schema is that of one event, with its `data` parsed as JSON.";

function streamResponse(item: Described | undefined, declared: Failure[]): object {
  const builtIn = [...BUILT_IN_STATUSES.keys()].map(refTo);
  const schema = eventOf(item, [...declared.map((failure) => failure.schema), ...builtIn]);
  return { description: STREAM_DESCRIPTION, content: { [EVENT_STREAM]: { schema } } };
}

export function responsesOf(
  { name, stream, result, errors }: DescribedCommand,
  components: Components,
  statuses: ReadonlyMap<string, number>,
): object {
  const embed = (part: string, described: Described | null | undefined): Described | undefined =>
    described
      ? { ...described, schema: components.embed(described.schema, `${name}.${part}`) }
      : undefined;
  const value = embed("result", result);
  const declared = Object.entries(errors).map(([code, data]) => ({
    code,
    status: statusOfCode(code, statuses),
    schema: errorOf(code, embed(code, data)),
  }));

  const success = stream
    ? streamResponse(value, declared)
    : { description: "Success", content: jsonContent(successOf(value)) };
  return { 200: success, ...failureResponses(declared) };
}

/** Every field of an operation except its responses. */
export function requestOf(command: DescribedCommand, components: Components): object {
  const { name, description = "", payload } = command;
  const [summary] = description.trim().split(/\r?\n/);
  const schema = payload
    ? components.embed(payload.schema, `${name}.payload`, "Input")
    : { type: "object", description: "Ignored: this command takes no payload." };
  return {
    operationId: name,
    tags: [splitName(name)[0]],
    ...(summary && { summary, description }),
    // Even with no payload the server needs a content type, and generated clients send one only
    // with a body.
    requestBody: { required: true, content: jsonContent(schema) },
  };
}
