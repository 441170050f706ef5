import type { Parsed } from "./body.js";

/** One request, whichever server it came through. */
export interface Exchange<Request> {
  /** What `context` is given. */
  readonly request: Request;
  readonly method: string;
  readonly url: string;
  header(name: string): string | undefined;
  read(name: string, limit: number): Promise<Uint8Array | Parsed> | Uint8Array | Parsed;
  /** Calls `listener` when the caller goes away, at once if it has. Returns what stops watching. */
  onGone(listener: (reason?: unknown) => void): () => void;
}
