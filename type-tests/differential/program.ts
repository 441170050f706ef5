import { POSITIONS, TOOLS } from "./positions.js";
import { SHAPES, SHARED } from "./shapes.js";

type Layout = "nested" | "flat";

/** One expression at one position, with the lines that try it on the bus and on a plain function. */
export interface Trial {
  readonly shape: string;
  readonly position: string;
  readonly layout: Layout;
  readonly isRight: boolean;
  readonly busLine: number;
  readonly plainLine: number;
}

function declare(layout: Layout, module: string, members: Record<string, string>): string {
  const entries = Object.entries(members);
  return layout === "flat"
    ? entries.map(([key, entry]) => `"${module}.${key}": ${entry};`).join(" ")
    : `${module}: { ${entries.map(([key, entry]) => `${key}: ${entry};`).join(" ")} };`;
}

function mapsFor(layout: Layout, module: string, type: string): string {
  const takes = { in: `{ payload: ${type} }` };
  const gives = { out: `{ result: ${type}; errors: { NO: ${type} } }` };
  const pick = `{ payload: Choice; result: ${type} }`;
  return `interface OnlyOut_${module} { ${declare(layout, `${module}out`, gives)} }
interface Commands extends OnlyOut_${module} { ${declare(layout, module, { ...takes, ...gives, pick })} ${declare(layout, `${module}in`, takes)} }
interface Events { ${declare(layout, module, { raised: type })} }`;
}

/** A program with every shape at every position, right and wrong, flat and nested, one to a line. */
export function writeProgram(): { lines: string[]; trials: Trial[] } {
  const lines =
    `${TOOLS}${SHARED}interface Commands { "any.call": {}; "any.thing": { payload: any }; "any.field": { payload: Record<string, unknown> } }`.split(
      "\n",
    );
  const numbers = new Map<string, number>();
  const lineOf = (code: string): number => {
    if (!numbers.has(code)) numbers.set(code, lines.push(`() => { ${code} };`));
    return numbers.get(code) ?? 0;
  };

  const trials: Trial[] = [];
  for (const [index, [shape, [type, right, wrong]]] of Object.entries(SHAPES).entries()) {
    const alias = `T${index}`;
    lines.push(`type ${alias} = ${type};`);
    for (const layout of ["nested", "flat"] as const) {
      const module = `${layout}${index}`;
      lines.push(...mapsFor(layout, module, alias).split("\n"));
      for (const [column, [position, templates]] of Object.entries(POSITIONS).entries()) {
        // A refusal costs the compiler most, so each wrong expression takes the layouts in turn.
        const triesWrong = (index + column) % 2 === (layout === "flat" ? 1 : 0);
        for (const expression of triesWrong ? [right, wrong] : [right]) {
          const [busLine = 0, plainLine = 0] = templates.map((template) =>
            lineOf(
              template
                .replaceAll("#", module)
                .replace(/\bT\b/g, alias)
                .replace("$", () => expression),
            ),
          );
          trials.push({
            shape,
            position,
            layout,
            isRight: expression === right,
            busLine,
            plainLine,
          });
        }
      }
    }
  }
  return { lines, trials };
}
