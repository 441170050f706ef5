import type { RenameInfo, RenameLocation, UserPreferences } from "typescript";
import { ts } from "../compiler.js";
import { unique } from "../index/occurrences.js";
import { changesKey, planRename, type RenamePlan } from "../index/rename.js";
import { isLiteral, isShorthand } from "../index/syntax.js";
import { displayName } from "./descriptions.js";
import type { Request } from "./lookup.js";

/** Returns the compiler's own edits. For a string, those are only other strings with the same text. */
function usualEdits(
  { service, cursor, fileName }: Request,
  keepsVariables: boolean,
  inStrings = false,
  inComments = false,
): readonly RenameLocation[] {
  if (isLiteral(cursor.token)) return [];
  const preferences = { providePrefixAndSuffixTextForRename: keepsVariables };
  return (
    service.findRenameLocations(fileName, cursor.position, inStrings, inComments, preferences) ?? []
  );
}

/** Returns `undefined` if the rename changes no module, command or event. */
function plan(request: Request, keepsVariables: boolean): RenamePlan | undefined {
  const { service, lookup, cursor } = request;
  const { project } = lookup;
  const { occurrences } = lookup.indexOf(cursor.key);
  if (!occurrences.length) return undefined;
  // A rename that starts on a shorthand is about the variable, as it is without the plug-in.
  const here = isShorthand(cursor.token) ? [] : lookup.occurrencesAt(cursor);
  const usual = usualEdits(request, keepsVariables).filter((edit) => changesKey(project, edit));
  const planned = planRename(service, project, occurrences, [...here, ...usual], keepsVariables);
  return planned.own.length ? planned : undefined;
}

export function getRenameInfo(request: Request): RenameInfo | undefined {
  const { lookup, cursor } = request;
  const planned = plan(request, true);
  if (planned?.obstacle) {
    const localizedErrorMessage = `"${cursor.key}" cannot be renamed. ${planned.obstacle}`;
    return { canRename: false, localizedErrorMessage };
  }
  const [occurrence] = planned && !isShorthand(cursor.token) ? lookup.occurrencesAt(cursor) : [];
  return (
    occurrence && {
      canRename: true,
      displayName: cursor.key,
      fullDisplayName: displayName(occurrence),
      kind: ts.ScriptElementKind.memberVariableElement,
      kindModifiers: "",
      triggerSpan: occurrence.textSpan,
    }
  );
}

export function findEdits(
  request: Request,
  inStrings: boolean,
  inComments: boolean,
  preferences?: UserPreferences | boolean,
): readonly RenameLocation[] | undefined {
  const keepsVariables = Boolean(
    typeof preferences === "object" ? preferences.providePrefixAndSuffixTextForRename : preferences,
  );
  const planned = plan(request, keepsVariables);
  if (!planned || planned.obstacle) return undefined;
  return unique([
    ...usualEdits(request, keepsVariables, inStrings, inComments),
    ...planned.locations,
  ]);
}
