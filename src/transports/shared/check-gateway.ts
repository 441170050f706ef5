// TEMPORARY
export { checkGateway } from "./receive.js";
