// One command as an OpenAPI operation: by its route if it has one, and otherwise as a call by name.
import { splitName } from "../../support/names.js";
import { EVENT_STREAM } from "../../wire/format.js";
import { statusOfCode } from "../../wire/status.js";
import type { DescribedCommand } from "../describe-commands.js";
import type { Described } from "../json-schema/describe-schema.js";
import type { RoutedCommand } from "../routes/route-table.js";
import type { Components } from "./components.js";
import { bareValueOf, errorOf, eventOf, jsonContent, successOf } from "./envelopes.js";
import type { FailureFormat } from "./failures.js";
import { routeRequestOf } from "./route-request.js";

export interface Operation {
  readonly command: DescribedCommand;
  readonly routed: RoutedCommand | undefined;
  readonly failures: FailureFormat;
}

const STREAM_DESCRIPTION =
  "Server-sent events: an unnamed one for each item, then `end` or `error`. A stream that stops " +
  "without either was cut. The schema is that of one event, with its `data` parsed as JSON.";

function successResponse(value: Described | undefined, routed: RoutedCommand | undefined): object {
  const description = "Success";
  if (!routed) return { description, content: jsonContent(successOf(value)) };
  if (!value || !routed.hasResult) return { description };
  return { description, content: jsonContent(bareValueOf(value)) };
}

export function responsesOf(
  { command, routed, failures }: Operation,
  components: Components,
  statuses: ReadonlyMap<string, number>,
): object {
  const { name, stream, result, errors } = command;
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

  const event = stream && eventOf(value, failures.streamError(declared));
  const success = event
    ? { description: STREAM_DESCRIPTION, content: { [EVENT_STREAM]: { schema: event } } }
    : successResponse(value, routed);
  return { [routed?.status ?? 200]: success, ...failures.responses(declared) };
}

/** Every field of an operation except its responses. `pathNames` are the parameters of its path. */
export function requestOf(
  { command, routed }: Operation,
  pathNames: readonly string[],
  components: Components,
): object {
  const { name, description = "", payload } = command;
  const [summary] = description.trim().split(/\r?\n/);
  const about = {
    operationId: name,
    tags: [splitName(name)[0]],
    ...(summary && { summary, description }),
  };
  const schema = payload && components.embed(payload.schema, `${name}.payload`, "Input");
  if (routed)
    return {
      ...about,
      ...(schema && routeRequestOf(routed.route, pathNames, schema, components.lookup)),
    };
  // Even with no payload a call by name needs a content type, and generated clients send one only
  // with a body.
  const body = schema ?? { type: "object", description: "Ignored: this command takes no payload." };
  return { ...about, requestBody: { required: true, content: jsonContent(body) } };
}
