// TEMPORARY
export { isConnected, isViolation, type Violation, watchConnection } from "./connection.js";
