// A subscription that resumes from a cursor after a drop. It misses no note, and repeats none.
import { setTimeout as sleep } from "node:timers/promises";
import { type Bus, createBus, isBusError, type Sender } from "busmap";

interface Note {
  id: number;
  text: string;
}

interface Commands {
  note: {
    add: { payload: string };
    watch: { payload: { after: number }; result: AsyncIterable<Note> };
  };
}
type Events = { "note.added": void };

/** The serving side. In a database, a note must not become visible before one with a lower id. */
export function createFeed(): Bus<Commands, Events> {
  const bus = createBus<Commands, Events>();
  const notes: Note[] = [];
  const readAfter = async (cursor: number): Promise<Note[]> => notes.slice(cursor);

  bus.module("note", {
    add(text, call) {
      notes.push({ id: notes.length + 1, text });
      call.emit("note.added");
    },

    async *watch({ after }, { signal }) {
      let cursor = after;
      for (;;) {
        // Subscribing before reading leaves no gap. The event only says that there is more to read.
        const changed = bus.once("note.added", { signal }).catch(() => {});
        for (const note of await readAfter(cursor)) {
          yield note;
          cursor = note.id;
        }
        await changed;
        signal?.throwIfAborted();
      }
    },
  });
  return bus;
}

/** The reading side. It subscribes again when the connection drops. */
export async function* follow(
  feed: Sender<Commands>,
  signal: AbortSignal,
  pause = 1000,
): AsyncIterable<Note> {
  let after = 0;
  for (;;) {
    try {
      for await (const note of await feed.send("note.watch", { after }, { signal })) {
        yield note;
        after = note.id;
      }
    } catch (error) {
      if (!isBusError(error, "UNAVAILABLE")) throw error;
    }
    await sleep(pause, undefined, { signal });
  }
}
