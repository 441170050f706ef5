import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { root, run } from "../processes.js";

/** Packs the built package once, into a folder outside the checkout. */
export async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), "busmap-compat-"));
  const name = await run("npm", ["pack", root, "--silent", "--pack-destination", scratch]);
  provide("scratch", scratch);
  provide("tarball", join(scratch, name.trim()));
  // The removal takes many seconds, and vitest must be free to end its last worker meanwhile.
  return () => rm(scratch, { recursive: true, force: true });
}
