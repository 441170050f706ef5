import { header, type Message } from "./messages.js";

const ORIGIN = "Busmap-Origin";
const NUMBER = "Busmap-Number";
const GROUPS = "Busmap-Groups";

/** Where an event came from. A bridge of 0.1.0 gives only `origin`, and another publisher nothing. */
export interface Postmark {
  readonly origin: string | undefined;
  /** Counts the events that `origin` has sent. */
  readonly number: string | undefined;
  /** The groups in which `origin` listens for this event. */
  readonly groups: readonly string[];
}

export function postmarkHeaders({
  origin,
  number,
  groups,
}: Postmark): Record<string, string | undefined> {
  return { [ORIGIN]: origin, [NUMBER]: number, [GROUPS]: groups.join(" ") || undefined };
}

export function postmarkOf(message: Message): Postmark {
  return {
    origin: header(message, ORIGIN),
    number: header(message, NUMBER),
    groups: header(message, GROUPS)?.split(" ") ?? [],
  };
}
