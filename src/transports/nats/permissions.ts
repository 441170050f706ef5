// TEMPORARY
export { forbidden } from "./connection.js";
