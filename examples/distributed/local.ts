import { enrol } from "./call-sites.js";
import { bus } from "./service.js";

await enrol(bus);
