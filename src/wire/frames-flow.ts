// How fast a stream's frames may flow. Both ends count by these, so they are part of the format.

/** A producer pauses once this many items are unacknowledged. */
export const WINDOW_ITEMS = 128;

/** A producer also pauses once its unacknowledged items reach this size. */
export const WINDOW_BYTES = 512 * 1024;

/** Milliseconds between signs of life. */
export const HEARTBEAT = 5000;

/** A peer is lost after this many whole heartbeats of silence, so within 25 s. */
export const SILENT_BEATS = 4;
