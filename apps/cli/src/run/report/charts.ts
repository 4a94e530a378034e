/** Charts as inline SVG and plain HTML, so that the page needs no script and no other file. */
import { type Markup, markup } from './markup.js';

export type Point = readonly [x: number, y: number];

export interface LineChart {
  readonly title: string;
  /** `tone` is a class of the page's style sheet. */
  readonly series: readonly { name: string; tone: 'first' | 'second' | 'bad'; points: readonly Point[] }[];
  /** The distances between ticks to choose from, smallest first, and how a tick is written. */
  readonly xSteps: readonly number[];
  readonly xText: (x: number) => string;
  /** A vertical line with a label. */
  readonly mark?: { x: number; label: string };
}

const [WIDTH, HEIGHT] = [520, 210];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, 490, 12, 186];
const MAX_X_TICKS = 6;
const Y_TICKS = 4;

/** Nothing if there is no line to draw. */
export function lineChart({ title, series, xSteps, xText, mark }: LineChart): Markup | false {
  const lines = series
    .filter(({ points }) => points.length > 0)
    .map((each) => ({ ...each, points: thinned(each.points) }));
  const all = lines.flatMap(({ points }) => points);
  const [minX, maxX] = [Math.min(...all.map(([x]) => x)), Math.max(...all.map(([x]) => x))];
  if (!(maxX > minX)) return false;
  const highest = Math.max(...all.map(([, y]) => y)) || Y_TICKS;
  const yStep = roundStep(highest / Y_TICKS);
  const maxY = Math.ceil(highest / yStep) * yStep;
  const xStep = xSteps.find((step) => (maxX - minX) / step < MAX_X_TICKS) ?? (maxX - minX) / 2;
  const left = (x: number) => (LEFT + ((x - minX) / (maxX - minX)) * (RIGHT - LEFT)).toFixed(1);
  const top = (y: number) => (BOTTOM - (y / maxY) * (BOTTOM - TOP)).toFixed(1);
  const legend =
    lines.length > 1 && lines.map(({ name, tone }) => markup`<span class="key ${tone}">${name}</span>`);
  return markup`<figure><figcaption>${title}${legend}</figcaption>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">
${ticks(0, maxY, yStep).map(
  (y) =>
    markup`<path class="grid" d="M${LEFT} ${top(y)}H${RIGHT}"/><text x="${LEFT - 8}" y="${top(y)}" dy="4" text-anchor="end">${y.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 3 })}</text>`,
)}
${ticks(minX, maxX, xStep).map((x) => markup`<path class="grid" d="M${left(x)} ${BOTTOM}v5"/><text x="${left(x)}" y="${HEIGHT - 5}" text-anchor="middle">${xText(x)}</text>`)}
${mark !== undefined && mark.x < maxX && markup`<path class="mark" d="M${left(mark.x)} ${TOP}V${BOTTOM}"/><text x="${left(mark.x)}" y="${TOP - 3}" text-anchor="middle">${mark.label}</text>`}
${lines.map(({ tone, points }) => markup`<polyline class="${tone}" points="${points.map(([x, y]) => `${left(x)},${top(y)}`).join(' ')}"/>`)}
</svg></figure>`;
}

/** Nothing if there are no bars. */
export function barChart(
  title: string,
  bars: readonly (readonly [label: string, value: number])[],
  show: (value: number) => string = (value) => value.toLocaleString('en'),
): Markup | false {
  const longest = Math.max(...bars.map(([, value]) => value)) || 1;
  const rows = bars.map(
    ([label, value]) =>
      markup`<tr><th scope="row">${label}</th><td class="number">${show(value)}</td><td class="track"><i style="width:${((100 * value) / longest).toFixed(1)}%"></i></td></tr>`,
  );
  return (
    bars.length > 0 &&
    markup`<figure><figcaption>${title}</figcaption><table class="bars">${rows}</table></figure>`
  );
}

/** The lowest and the highest point of each column of pixels, so that no dip or peak is lost. */
function thinned(points: readonly Point[]): Point[] {
  const size = Math.ceil(points.length / (RIGHT - LEFT));
  const kept: Point[] = [];
  for (let from = 0; from < points.length; from += size) {
    const column = points.slice(from, from + size).sort(([, a], [, b]) => a - b);
    kept.push(...column.filter((_, at) => at === 0 || at === column.length - 1).sort(([a], [b]) => a - b));
  }
  return kept;
}

/** 1, 2 or 5 times a power of ten. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
}

function ticks(from: number, to: number, step: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step);
}
