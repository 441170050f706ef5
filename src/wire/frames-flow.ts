// How fast a stream's frames may flow. Both ends use these numbers, so they are part of the format.

/** A producer pauses once this many items are unacknowledged. */
export const WINDOW_ITEMS = 128;

/** A producer also pauses once its unacknowledged items reach this size. */
export const WINDOW_BYTES = 512 * 1024;

/** Milliseconds between signs of life. */
export const HEARTBEAT = 5000;

/** A peer is lost after this many whole heartbeats of silence, so within 25 s. */
export const SILENT_BEATS = 4;

/** On a socket, a `large` frame goes before any message that is longer than this. */
export const LARGE_MESSAGE = 64 * 1024;

/** A large message may take one more heartbeat for each such length, so about 3 kB a second is enough. */
export const LENGTH_PER_BEAT = 16 * 1024;
