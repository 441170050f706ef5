import type { DocumentSpan, LanguageService, RenameLocation } from "typescript";
import { ts } from "../compiler.js";
import { declarationsOf, findRelated, idOf, type Occurrence } from "./occurrences.js";
import type { Project } from "./project.js";
import { isShorthand, textOf, tokenAt } from "./syntax.js";

/** Returns the reason why a name cannot be renamed, if there is one. */
export function renameObstacle(project: Project, occurrences: Occurrence[]): string | undefined {
  if (occurrences.some((occurrence) => !declarationsOf(occurrence).length))
    return "Its map computes the name, so there is no key to change.";
  const foreign = occurrences.find(({ node }) => !project.isOwn(node));
  return foreign && `It is written in another package, in ${foreign.fileName}.`;
}

/** Whether an edit changes a key or an export, and not only the variable of a shorthand. */
export function changesKey(project: Project, location: RenameLocation): boolean {
  const file = project.program.getSourceFile(location.fileName);
  const token = file && tokenAt(file, location.textSpan.start);
  const isExport = token && ts.isExportSpecifier(token.parent);
  return !(isExport ? location.suffixText : location.prefixText);
}

/**
 * Returns the edits that rename the starting places and all that is joined to them. With
 * `keepsVariables`, the shorthand `{ add }` becomes `{ enrol: add }`.
 */
export function findRenameLocations(
  service: LanguageService,
  project: Project,
  occurrences: Occurrence[],
  starts: readonly DocumentSpan[],
  keepsVariables: boolean,
): { own: Occurrence[]; locations: RenameLocation[] } {
  const search = (occurrence: Occurrence): readonly RenameLocation[] => {
    // From a shorthand, the compiler would rename the variable and not the key.
    if (keepsVariables && isShorthand(occurrence.node)) return [];
    const { fileName, textSpan } = occurrence;
    const preferences = { providePrefixAndSuffixTextForRename: keepsVariables };
    return service.findRenameLocations(fileName, textSpan.start, false, false, preferences) ?? [];
  };
  const { own, searched } = findRelated(occurrences, starts, search, (location) =>
    changesKey(project, location),
  );

  const locations = new Map<string, RenameLocation>();
  for (const occurrence of own) {
    const { fileName, textSpan, node } = occurrence;
    const suffix = keepsVariables && isShorthand(node) && { suffixText: `: ${textOf(node)}` };
    locations.set(idOf(occurrence), { fileName, textSpan, ...suffix });
  }
  for (const location of searched) locations.set(idOf(location), location);
  return { own, locations: [...locations.values()] };
}
