/** Import and export power, as a plot draws it and as its readout tells it. */
import type { SeriesPoint } from '../api/types';
import { counted, decimal, scaleFor } from '../format/numbers';
import { timeSpan } from '../format/times';
import { BAND_NAMES, type Band } from './bands';
import type { Range } from './range';
import { type Columns, type Step, columnsOf, stretchAt } from './steps';

/** The mean power over a stretch. */
export interface Power extends Range {
  importKW: number;
  exportKW: number;
  /** How many meters are behind it, for a fleet. */
  meters?: number;
}

export interface PowerData {
  powers: readonly Power[];
  bands: readonly Band[];
  /** What the meter recorded, to be drawn over what is stored. */
  truth?: readonly Power[] | undefined;
}

export function powerOf({ start, end, importKW, exportKW }: SeriesPoint): Power {
  return {
    fromMs: Date.parse(start),
    toMs: Date.parse(end),
    importKW: Number(importKW),
    exportKW: Number(exportKW),
  };
}

export function powerScale({ powers, truth = [] }: PowerData): { divisor: number; unit: string } {
  const peakKW = [...powers, ...truth].reduce(
    (peak, each) => Math.max(peak, each.importKW, each.exportKW),
    0,
  );
  return scaleFor(peakKW, 'W');
}

/** Import, export, and then the same of the truth. Export lies below zero, and is left out if there is none. */
export function powerColumns(data: PowerData): Columns {
  const { divisor } = powerScale(data);
  const linesOf = (powers: readonly Power[]): Step[][] => [
    powers.map((power) => ({ ...power, value: power.importKW / divisor })),
    powers.some(({ exportKW }) => exportKW > 0)
      ? powers.map((power) => ({ ...power, value: -power.exportKW / divisor }))
      : [],
  ];
  return columnsOf([...linesOf(data.powers), ...(data.truth ? linesOf(data.truth) : [])]);
}

/** All that the plot shows at one instant, in words. */
export function describePower(data: PowerData, timeMs: number, zone: string): string {
  const { divisor, unit } = powerScale(data);
  const amount = (kW: number) => `${decimal(kW / divisor, 3)} ${unit}`;
  const flows = (power: Power) => `import ${amount(power.importKW)}, export ${amount(power.exportKW)}`;
  const stored = stretchAt(data.powers, timeMs);
  const truth = stretchAt(data.truth ?? [], timeMs);
  const bands = data.bands.filter((band) => stretchAt([band], timeMs));
  const stretch = stored ?? truth ?? bands[0];
  if (!stretch) return 'Nothing is stored for this time.';
  return [
    `${timeSpan(stretch.fromMs, stretch.toMs, zone)} ${zone}`,
    stored ? flows(stored) : 'no value',
    stored?.meters !== undefined && counted(Math.round(stored.meters), 'meter'),
    truth && `truth: ${flows(truth)}`,
    ...bands.map(({ kind }) => BAND_NAMES[kind]),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The middle of each stretch within a range that has something to tell. */
export function powerStops({ powers, bands, truth = [] }: PowerData, range: Range): number[] {
  const middles = [...powers, ...truth, ...bands].map(({ fromMs, toMs }) => (fromMs + toMs) / 2);
  return [...new Set(middles)].filter((timeMs) => stretchAt([range], timeMs)).sort((a, b) => a - b);
}
