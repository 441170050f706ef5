// Changes source files, and keeps every other byte of them.
import { isUtf8 } from "node:buffer";
import {
  chmodSync,
  closeSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { ts } from "../compiler.js";
import { UsageError } from "./report.js";

/** Replaces a range of the text that the compiler read. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Change {
  readonly path: string;
  readonly before: Buffer;
  readonly after: Buffer;
}

/** The edits are in order, and do not overlap. */
export function applyEdits(text: string, edits: Edit[]): string {
  const parts = edits.map(
    (edit, at) => text.slice(edits[at - 1]?.end ?? 0, edit.start) + edit.text,
  );
  return parts.join("") + text.slice(edits.at(-1)?.end ?? 0);
}

const NOT_ASCII = /[\u0080-\uffff]/;

/** `text` is what the compiler read from the file. */
export function prepareChange(path: string, text: string, edits: Edit[]): Change {
  const before = readFileSync(path);
  if (ts.sys.readFile(path) !== text)
    throw new UsageError(`${path} changed while the command ran. Run it again.`);
  if (!(statSync(path).mode & 0o200))
    throw new UsageError(`${path} is read-only, so no file was changed. Make it writable.`);

  const mark = before.toString("hex", 0, 3);
  if (/^(fffe|feff)/.test(mark)) {
    const after = Buffer.from(`\ufeff${applyEdits(text, edits)}`, "utf16le");
    return { path, before, after: mark.startsWith("feff") ? after.swap16() : after };
  }
  if (isUtf8(before)) {
    const after = Buffer.from((mark === "efbbbf" ? "\ufeff" : "") + applyEdits(text, edits));
    return { path, before, after };
  }
  return { path, before, after: editLegacy(path, before, text, edits) };
}

/**
 * The compiler reads a legacy code page as UTF-8, and loses the bytes that are not ASCII. Every
 * ASCII character is still the same byte, so an edit is placed by counting those.
 */
function editLegacy(path: string, bytes: Buffer, text: string, edits: Edit[]): Buffer {
  const raw = bytes.toString("latin1");
  const asciiPositions = (of: string): number[] =>
    [...of.matchAll(/[^\u0080-\uffff]/g)].map(({ index }) => index);
  const inRaw = asciiPositions(raw);
  const positions = new Map(asciiPositions(text).map((position, at) => [position, inRaw[at]]));
  const moved = edits.map((edit) => {
    const start = positions.get(edit.start);
    if (start === undefined || NOT_ASCII.test(text.slice(edit.start, edit.end) + edit.text))
      throw new UsageError(
        `${path} is not UTF-8, so it can hold only an ASCII name. Save it as UTF-8.`,
      );
    return { ...edit, start, end: start + edit.end - edit.start };
  });
  return Buffer.from(applyEdits(raw, moved), "latin1");
}

/** Writes every file or none. All are written beside their targets first, which is what may fail. */
export function writeAll(changes: Change[]): void {
  const staged = changes.map((change) => {
    const path = realpathSync(change.path);
    return { ...change, path, temporary: `${path}.${process.pid}.tmp` };
  });
  const created: string[] = [];
  const replaced: Change[] = [];
  try {
    for (const { path, temporary, after } of staged) {
      const descriptor = openSync(temporary, "wx");
      created.push(temporary);
      try {
        writeFileSync(descriptor, after);
      } finally {
        closeSync(descriptor);
      }
      chmodSync(temporary, statSync(path).mode);
    }
    for (const change of staged) {
      renameSync(change.temporary, change.path);
      replaced.push(change);
    }
  } catch (error) {
    for (const { path, before } of replaced) writeFileSync(path, before);
    for (const temporary of created) rmSync(temporary, { force: true });
    throw new UsageError(
      `No file was changed, because one cannot be written. ${(error as Error).message}`,
    );
  }
}
