import type { Diagnostic, RenameLocation, SourceFile } from "typescript";
import { splitName } from "../../support/names.js";
import { ts } from "../compiler.js";
import { append } from "../index/name-index.js";
import { occurrencesOfKey } from "../index/occurrences.js";
import type { Project } from "../index/project.js";
import { COMPUTED_NAME, planRename } from "../index/rename.js";
import { tokenAt } from "../index/syntax.js";
import { applyEdits, type Edit, prepareChange, writeAll } from "./files.js";
import { count, formatPlace, placeAt, quote, type Report, UsageError } from "./report.js";
import { findName } from "./where.js";
import { describeDiagnostic, requireValidSyntax, type Workspace } from "./workspace.js";

/** Unlike an editor, this adds the quotes or brackets that the new name needs. */
function toEdit(file: SourceFile, location: RenameLocation, member: string): Edit {
  const { textSpan, prefixText = "", suffixText = "" } = location;
  const { start } = textSpan;
  const end = start + textSpan.length;
  const token = tokenAt(file, start);
  if (token && ts.isStringLiteralLike(token)) {
    const delimiter = file.text.charAt(token.getStart(file));
    const special = delimiter === '"' ? /$^/g : delimiter === "'" ? /'/g : /`|\$(?={)/g;
    return { start, end, text: quote(member).slice(1, -1).replace(special, "\\$&") };
  }
  const isIdentifier = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(member);
  const isNumber = /^(0|[1-9]\d{0,14})$/.test(member);
  const parent = token?.parent;
  if (parent && ts.isPropertyAccessExpression(parent) && parent.name === token && !isIdentifier) {
    const dot = parent.getChildren(file).find(({ kind }) => kind === ts.SyntaxKind.DotToken);
    return { start: dot?.getStart(file) ?? start, end, text: `[${quote(member)}]` };
  }
  const wasNumber = token && ts.isNumericLiteral(token);
  const text = (wasNumber ? isNumber : isIdentifier) ? member : quote(member);
  return { start, end, text: prefixText + text + suffixText };
}

function findEdits(
  workspace: Workspace,
  from: string,
  to: string,
): [Map<SourceFile, Edit[]>, number] {
  const { service, project } = workspace;
  const [module, member] = splitName(from);
  const [newModule, newMember] = splitName(to);
  const refuse = (reason: string): never => {
    throw new UsageError(`${quote(from)} cannot be renamed to ${quote(to)}. ${reason}`);
  };
  if (newModule !== module) refuse(`Choose a name in the same module, ${quote(module)}.`);
  const [index, declared] = findName(workspace, from);
  const isTaken = index.named(to).some(({ kind }) => declared.some((each) => each.kind === kind));
  if (isTaken) refuse("That name is taken. Choose another.");

  const occurrences = occurrencesOfKey(index, member).filter(({ half }) => half === "member");
  const starts = occurrences.filter(({ entries }) => entries.some(({ name }) => name === from));
  const { own, locations, obstacle } = planRename(service, project, occurrences, starts, true);

  if (obstacle || !own.length) refuse(obstacle ?? COMPUTED_NAME);
  const other = own.flatMap(({ entries }) => entries).find(({ name }) => name !== from);
  if (other)
    refuse(
      `It shares its declaration or its handler with ${quote(other.name)}. Give each its own first.`,
    );

  const edits = new Map<SourceFile, Edit[]>();
  for (const location of locations.sort((a, b) => a.textSpan.start - b.textSpan.start)) {
    const file = project.program.getSourceFile(location.fileName) as SourceFile;
    append(edits, file, toEdit(file, location, newMember));
  }
  return [
    new Map([...edits].sort(([a], [b]) => (a.fileName < b.fileName ? -1 : 1))),
    declared.length,
  ];
}

function errorsIn({ program }: Project, file: SourceFile): readonly Diagnostic[] {
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
}

/** Compiles the edited texts in memory, and returns the errors of each file that has more than before. */
function findNewErrors(workspace: Workspace, edits: Map<SourceFile, Edit[]>): string[] {
  const { cwd, project } = workspace;
  const texts = [...edits].map(
    ([file, own]) => [file.fileName, applyEdits(file.text, own)] as const,
  );
  const renamed = workspace.withTexts(new Map(texts));
  return renamed.files.flatMap((file) => {
    const errors = errorsIn(renamed, file);
    const original = errors.length > 0 && project.program.getSourceFile(file.fileName);
    if (original && errorsIn(project, original).length >= errors.length) return [];
    return errors.map((error) => describeDiagnostic(cwd, error));
  });
}

/** Returns the places that still hold the old name as text, such as a URL or a comment. */
function findLeftovers({ cwd, project }: Workspace, name: string, edits: Map<SourceFile, Edit[]>) {
  const escaped = name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const text = new RegExp(`(?<![\\p{ID_Continue}.])${escaped}(?![\\p{ID_Continue}])`, "gu");
  return project.files.flatMap((file) =>
    [...file.text.matchAll(text)]
      .filter(({ index }) => !edits.get(file)?.some(({ end }) => end === index + name.length))
      .filter(({ index }) => !ts.isIdentifier(tokenAt(file, index) ?? file))
      .map(({ index }) => placeAt(cwd, file, index)),
  );
}

export function rename(workspace: Workspace, from: string, to: string, isDryRun: boolean): Report {
  const { cwd } = workspace;
  requireValidSyntax(workspace);
  const [edits, maps] = findEdits(workspace, from, to);
  const listed = [...edits].flatMap(([file, own]) =>
    own.map(({ start, end, text }) => ({
      ...placeAt(cwd, file, start),
      before: file.text.slice(start, end),
      after: text,
    })),
  );
  const warnings = [
    ...findLeftovers(workspace, from, edits).map(
      (place) => `${formatPlace(place)} has the old name as text, which was left alone.`,
    ),
    ...(maps > 1 ? [`${maps} maps declare ${quote(from)}, and the rename applies to all.`] : []),
    `The name is also on the wire and in queues. Other programs and queued commands still use ${quote(from)}, so keep a gateway alias for it until they are gone.`,
  ];
  const changes = [...edits].map(([file, own]) => prepareChange(file.fileName, file.text, own));

  const errors = findNewErrors(workspace, edits);
  if (errors.length && !isDryRun)
    throw new UsageError(
      `No file was changed, because the project would no longer compile. Change these places first, or list the edits with --dry-run:\n${errors.join("\n")}`,
    );
  warnings.push(...errors.map((error) => `After these edits: ${error}`));
  if (!isDryRun) writeAll(changes);

  const amount = `${count(listed.length, "edit")} in ${count(edits.size, "file")}`;
  return {
    data: { from, to, written: !isDryRun, edits: listed, warnings },
    lines: [
      ...listed.map((edit) => `${formatPlace(edit)}: ${edit.before} -> ${edit.after}`),
      ...warnings.map((warning) => `warning: ${warning}`),
      isDryRun ? `Would make ${amount}.` : `Made ${amount}.`,
    ],
  };
}
