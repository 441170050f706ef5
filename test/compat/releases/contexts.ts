import { expect, it } from "vitest";
import { CONTEXTS, tryContext, WORKING } from "../../core/context-kinds.js";

export function testContexts(packages) {
  it.each(Object.entries(CONTEXTS))("%s does all that it did", async (_, kind) => {
    const [before, now] = [
      await tryContext(packages.released, kind),
      await tryContext(packages.current, kind),
    ];
    const worked = Object.entries(before).filter(([use, seen]) => seen === WORKING[use]);
    expect(worked).not.toEqual([]);
    expect(now).toMatchObject(Object.fromEntries(worked));
  });
}
