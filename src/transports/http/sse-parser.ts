// Splits bytes into server-sent events, as the HTML standard describes. It reads only the fields
// `event` and `data`. A general parser would be an eighth of a browser client's size.
import { ByteBuffer } from "./body.js";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const LINE_BREAK = /\r\n?|\n/;

export interface EventParser {
  /** Calls `onEvent` for each event that the chunk completes. It throws on invalid UTF-8. */
  feed(chunk: Uint8Array): void;
  /** How much of an unfinished event the parser holds. It is never more than that event's bytes. */
  buffered(): number;
}

export function createEventParser(onEvent: (event: string, data: string) => void): EventParser {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  /** Chunks with no line break wait as bytes, because a string for each would fill the heap. */
  const undecoded = new ByteBuffer();
  let unfinishedLine = "";
  let endedInCarriageReturn = false;
  let event = "";
  let data: string[] = [];
  let eventLength = 0;

  const readLine = (line: string): void => {
    if (!line) {
      if (data.length) onEvent(event || "message", data.join("\n"));
      event = "";
      data = [];
      eventLength = 0;
      return;
    }
    const colon = line.indexOf(":");
    const field = colon < 0 ? line : line.slice(0, colon);
    const value = line.slice(field.length + (line[field.length + 1] === " " ? 2 : 1));
    if (field === "event") event = value;
    else if (field === "data") data.push(value);
    // Other lines count too, because a data line keeps the whole text of its chunk in memory.
    if (data.length) eventLength += line.length;
  };

  return {
    feed(chunk) {
      undecoded.append(chunk);
      if (!chunk.includes(LINE_FEED) && !chunk.includes(CARRIAGE_RETURN)) return;
      const text = unfinishedLine + decoder.decode(undecoded.take(), { stream: true });
      // Splitting at a string is much faster, and busmap sends no carriage return.
      const lines = text.split(text.includes("\r") ? LINE_BREAK : "\n");
      // A CRLF that is split between two chunks is one line break.
      if (endedInCarriageReturn && text[0] === "\n") lines.shift();
      endedInCarriageReturn = text.endsWith("\r");
      unfinishedLine = lines.pop() ?? "";
      for (const line of lines) readLine(line);
    },
    buffered: () => eventLength + unfinishedLine.length + undecoded.length,
  };
}
