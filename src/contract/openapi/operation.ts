import { splitName } from "../../support/names.js";
import { BUILT_IN_STATUSES, statusOfCode } from "../../wire/status.js";
import type { DescribedCommand } from "../describe-commands.js";
import type { Described } from "../json-schema/convert.js";
import type { JsonSchema } from "../json-schema/walk.js";
import { type Components, refTo } from "./components.js";
import { errorOf, eventOf, successOf } from "./envelopes.js";
import { builtInFailures, failureResponse, jsonContent } from "./responses.js";

const STREAM_DESCRIPTION =
  "Server-sent events: an unnamed one for each item, then `end` or `error`. A stream that stops " +
  "without either was cut. The schema is that of one event, with its `data` parsed as JSON.";

/**
 * The body is always required: the server needs a content type even with no payload, and generated
 * clients send one only with a body.
 */
function requestBodyOf(payload: Described | undefined): object {
  const ignored = { type: "object", description: "Ignored: this command takes no payload." };
  return { required: true, content: jsonContent(payload?.schema ?? ignored) };
}

function streamResponse(item: Described | undefined, declared: JsonSchema[]): object {
  const schema = eventOf(item, [...declared, ...[...BUILT_IN_STATUSES.keys()].map(refTo)]);
  return { description: STREAM_DESCRIPTION, content: { "text/event-stream": { schema } } };
}

export function operationOf(
  command: DescribedCommand,
  components: Components,
  statuses: ReadonlyMap<string, number>,
): object {
  const { name, description, stream } = command;
  const embed = (part: string, described: Described | null | undefined): Described | undefined =>
    described
      ? { ...described, schema: components.embed(described.schema, `${name}.${part}`) }
      : undefined;

  const requestBody = requestBodyOf(embed("payload", command.payload));
  const result = embed("result", command.result);
  const declared = Object.entries(command.errors).map(([code, data]) => ({
    code,
    status: statusOfCode(code, statuses),
    schema: errorOf(code, embed(code, data)),
  }));

  const builtIn = builtInFailures();
  const responses: Record<number, object> = {
    200: stream
      ? streamResponse(
          result,
          declared.map(({ schema }) => schema),
        )
      : { description: "Success", content: jsonContent(successOf(result)) },
  };
  for (const { status } of builtIn)
    responses[status] = { $ref: `#/components/responses/${status}` };
  for (const { status } of declared)
    responses[status] = failureResponse([...declared, ...builtIn], status);

  return {
    operationId: name,
    tags: [splitName(name)[0]],
    ...(description !== undefined && { description }),
    requestBody,
    responses,
  };
}
