export { deferEvents } from "../middleware/defer-events.js";
export { type LoggerOptions, type LogRecord, type LogSink, logger } from "../middleware/logger.js";
export { type Policy, policy } from "../middleware/policy.js";
export { type RetryOptions, retry } from "../middleware/retry.js";
export { timeout } from "../middleware/timeout.js";
export { type TraceOptions, type Tracer, trace } from "../middleware/trace.js";
export { validate } from "../middleware/validate.js";
