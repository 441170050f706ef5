// TEMPORARY
export { drain, flushed, isOpen, whileConnected } from "./connection.js";
