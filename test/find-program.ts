import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The program that a setting names, or else the one on PATH or where Debian puts servers. */
export function findProgram(name: string, setting: string): string {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  const named = process.env[setting];
  const found = (named ? [named] : folders.map((folder) => join(folder, name))).find(existsSync);
  if (found) return found;
  throw new Error(
    `${named ?? name} was not found. Run "apt-get install ${name}", or set ${setting} to its path.`,
  );
}
