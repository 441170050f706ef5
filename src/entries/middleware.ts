export { type LoggerOptions, type LogRecord, type LogSink, logger } from "./logger.js";
export { type Policy, policy } from "./policy.js";
export { type RetryOptions, retry } from "./retry.js";
export { timeout } from "./timeout.js";
export { type Tracer, trace } from "./trace.js";
export { validate } from "./validate.js";
