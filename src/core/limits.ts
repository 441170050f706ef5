/** How many names that only a wide pattern serves may be cached, so that memory stays flat. */
export const SPARE_CACHE_SIZE = 1000;

/** Bounds the work that a hint for a very long unknown name can cause. */
export const COMPARED_LENGTH = 100;
