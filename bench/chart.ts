export interface Group {
  readonly title: string;
  readonly bars: readonly { readonly label: string; readonly ratio: number }[];
}

const WIDTH = 760;
const LEFT = 240;
const LINE = 20;
const TICKS = [0.25, 1, 4, 16, 64, 256];

const xOf = (ratio: number): number => Math.round(LEFT + 45 * Math.max(0, Math.log2(ratio / 0.25)));

/** Time over each case's baseline, on a logarithmic scale. Bars start at the baseline. */
export function drawChart(groups: readonly Group[]): string {
  let y = 40;
  const body = groups.flatMap(({ title, bars }) => {
    y += LINE + 8;
    const heading = `<text x="12" y="${y}" font-weight="bold">${title}</text>`;
    const drawn = bars.map(({ label, ratio }) => {
      y += LINE;
      const [from, to] = [xOf(Math.min(1, ratio)), xOf(Math.max(1, ratio))];
      const fill = label.startsWith("busmap") ? "#2563eb" : "#9ca3af";
      return `<text x="24" y="${y}">${label}</text><rect x="${from}" y="${y - 12}" width="${Math.max(2, to - from)}" height="14" fill="${fill}"/><text x="${to + 8}" y="${y}">${ratio.toFixed(2)}×</text>`;
    });
    return [heading, ...drawn];
  });
  const grid = TICKS.map(
    (tick) =>
      `<path d="M${xOf(tick)} 52V${y + 8}" stroke="#e5e7eb"/><text x="${xOf(tick)}" y="46" text-anchor="middle" fill="#6b7280">${tick}×</text>`,
  );
  const title = "Time for each operation over the case's baseline (lower is faster, log scale)";
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 20}" font-family="sans-serif" font-size="13">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-weight="bold">${title}</text>
${[...grid, ...body].join("\n")}
</svg>
`;
}
