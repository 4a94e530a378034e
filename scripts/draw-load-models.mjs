// Draws docs/images/load-models.svg from the built models: `npm run build && node scripts/draw-load-models.mjs`.
import { writeFileSync } from 'node:fs';
import { HOUR_MS, MINUTE_MS, Zone, streamKey } from '../dist/libs/core/src/index.js';
import { createLoad, loadSpecSchema } from '../dist/libs/load/src/index.js';

const MODELS = ['household', 'commercial', 'solar', 'ev', 'heat-pump'];
const FRIDAYS = { January: '2026-01-16T00:00+01:00', July: '2026-07-17T00:00+02:00' };
const [METERS, HOURS, STEP_MS] = [1000, 48, 10 * MINUTE_MS];
const [LEFT, TOP, WIDTH, HEIGHT, GAP] = [150, 64, 360, 84, 24];
const [ONE, MEAN, RULE] = ['#c3cad3', '#1558b0', '#e3e6ea'];

const bottom = TOP + MODELS.length * (HEIGHT + GAP);
const parts = [
  `<rect width="100%" height="100%" fill="#fff"/>`,
  `<path d="M${LEFT} 16h22" stroke="${ONE}" stroke-width="10"/>${text(LEFT + 30, 20, 'one meter')}`,
  `<path d="M${LEFT + 120} 16h22" stroke="${MEAN}" stroke-width="2"/>${text(LEFT + 150, 20, 'mean of 1,000 meters')}`,
  ...Object.keys(FRIDAYS).flatMap((month, column) => [
    text(xOf(column, 12), TOP - 14, `A Friday in ${month}`, 'middle'),
    text(xOf(column, 36), TOP - 14, 'Saturday', 'middle'),
    ...[6, 12, 18, 30, 36, 42].map((hour) =>
      text(xOf(column, hour), bottom - 6, `${hour % 24}:00`, 'middle'),
    ),
  ]),
  ...MODELS.flatMap(rowOf),
];
const size = `viewBox="0 0 ${LEFT + 2 * (WIDTH + GAP)} ${bottom + 8}"`;
writeFileSync(
  new URL('../docs/images/load-models.svg', import.meta.url),
  `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12" fill="#333">\n${parts.join('\n')}\n</svg>\n`,
);

/** Both seasons of a model, on one scale. Export hangs from the zero line. */
function rowOf(model, row) {
  const site = { seed: 1, zone: Zone.of('Europe/Berlin'), volts: 230, hertz: 50, startMs: 0 };
  const load = createLoad(loadSpecSchema.parse({ model }), site);
  const seasons = Object.values(FRIDAYS).map((friday) => ({
    one: meanKW(load, Date.parse(friday), 1),
    mean: meanKW(load, Date.parse(friday), METERS),
  }));
  const all = seasons.flatMap(({ one, mean }) => [...one, ...mean]);
  const [low, high] = [Math.floor(Math.min(0, ...all)), Math.ceil(Math.max(0, ...all))];
  const top = TOP + row * (HEIGHT + GAP);
  const yOf = (kW) => (top + (HEIGHT * (high - kW)) / (high - low)).toFixed(1);
  const panels = seasons.flatMap(({ one, mean }, column) => {
    const x = (step) => xOf(column, (step * STEP_MS) / HOUR_MS).toFixed(1);
    const grid = [0, 24, 48].map((hour) => `M${xOf(column, hour)} ${top}v${HEIGHT}`).join('');
    return [
      `<path d="${grid}M${x(0)} ${top}h${WIDTH}m0 ${HEIGHT}h-${WIDTH}" stroke="${RULE}" fill="none"/>`,
      `<path d="M${x(0)} ${yOf(0)}${one.map((kW, i) => `V${yOf(kW)}H${x(i + 1)}`).join('')}V${yOf(0)}z" fill="${ONE}"/>`,
      `<path d="M${mean.map((kW, i) => `${x(i + 0.5)} ${yOf(kW)}`).join(' ')}" stroke="${MEAN}" stroke-width="1.6" fill="none"/>`,
    ];
  });
  const ticks = [low, high].map((kW) => text(LEFT - 6, Number(yOf(kW)) + 4, `${kW} kW`, 'end'));
  return [`<g font-weight="bold">${text(12, top + HEIGHT / 2 + 4, model)}</g>`, ...ticks, ...panels];
}

function meanKW(load, fromMs, meters) {
  const sample = { untilMs: 0, volts: 0, watts: 0, vars: 0, hertz: 0 };
  const keys = Array.from({ length: meters }, (_, meter) => streamKey(1, 'load', meter));
  return Array.from({ length: (HOURS * HOUR_MS) / STEP_MS }, (_, step) => {
    let watts = 0;
    for (const key of keys) {
      load.sample(key, fromMs + step * STEP_MS, sample);
      watts += sample.watts;
    }
    return watts / meters / 1000;
  });
}

function xOf(column, hour) {
  return LEFT + column * (WIDTH + GAP) + (WIDTH * hour) / HOURS;
}

function text(x, y, words, anchor = 'start') {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
}
