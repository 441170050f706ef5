import type { DocumentSpan, LanguageService, RenameLocation } from "typescript";
import { ts } from "../compiler.js";
import { declarationsOf, findRelated, idOf, type Occurrence } from "./occurrences.js";
import type { Project } from "./project.js";
import { isShorthand, textOf, tokenAt } from "./syntax.js";

export const COMPUTED_NAME = "Its map computes the name, so there is no key to change.";

export interface RenamePlan {
  /** The places that the index knows. */
  readonly own: Occurrence[];
  /** Those places, and the ones that the compiler adds. */
  readonly locations: RenameLocation[];
  /** Why the rename cannot be done, if it cannot. */
  readonly obstacle: string | undefined;
}

function findObstacle(
  project: Project,
  own: Occurrence[],
  locations: DocumentSpan[],
): string | undefined {
  if (own.some((occurrence) => !declarationsOf(occurrence).length)) return COMPUTED_NAME;
  const files = locations.flatMap(({ fileName }) => project.program.getSourceFile(fileName) ?? []);
  const foreign = files.find((file) => !project.isOwn(file));
  return foreign && `It is also written in another package, in ${foreign.fileName}.`;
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
export function planRename(
  service: LanguageService,
  project: Project,
  occurrences: Occurrence[],
  starts: readonly DocumentSpan[],
  keepsVariables: boolean,
): RenamePlan {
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
  const all = [...locations.values()];
  return { own, locations: all, obstacle: findObstacle(project, own, all) };
}
