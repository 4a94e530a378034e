/** The stretches of a series that are not plain readings. */
import type { Gap, Series, SeriesPoint } from '../api/types';
import { GRID_MS, type Range } from './range';

export const BAND_NAMES = {
  outage: 'Outage',
  gap: 'Gap',
  estimated: 'Estimated',
  suspect: 'Suspect',
  'clock-change': 'Clock change',
  collecting: 'Not all meters are in',
};

export type BandKind = keyof typeof BAND_NAMES;

export interface Band extends Range {
  kind: BandKind;
}

const KIND_OF_CAUSE: Record<Gap['cause'], BandKind> = {
  outage: 'outage',
  'clock-change': 'clock-change',
  open: 'gap',
  lost: 'estimated',
};

/** A fleet's newest points count as whole from this share of its meters on. */
const WHOLE_SHARE = 0.98;
/** With fewer meters than this, a newest point would look like a fall in load. */
const PLOTTED_SHARE = 0.8;
const MOST_WITHHELD = 2;
/** Newest points with fewer than this are a few early meters, or clocks that run ahead. None is drawn. */
const STRAY_SHARE = 0.1;

/** A meter's gaps, estimates and suspect periods. */
export function meterBands({ points, gaps }: Pick<Series, 'points' | 'gaps'>): Band[] {
  const bands = gaps.map(({ from, to, cause }) => bandOf(KIND_OF_CAUSE[cause], from, to));
  for (const { start, end, estimated, suspect } of points) {
    if (estimated > 0) bands.push(bandOf('estimated', start, end));
    if (suspect > 0) bands.push(bandOf('suspect', start, end));
  }
  return merged(bands);
}

/** What a failing meter has kept to itself since its newest stored period. */
export function overdueBands(lastPeriodEnd: string | null, failedAt: string | null): Band[] {
  if (lastPeriodEnd === null || failedAt === null) return [];
  const band = bandOf('gap', lastPeriodEnd, failedAt);
  return band.toMs - band.fromMs >= GRID_MS ? [band] : [];
}

/** The points of a fleet that are worth drawing, and a band over the end that is still being collected. */
export function collectedPart(points: readonly SeriesPoint[]): { points: SeriesPoint[]; bands: Band[] } {
  const most = points.reduce((max, { meters }) => Math.max(max, meters), 0);
  const lastWith = (share: number) => points.findLastIndex(({ meters }) => meters >= most * share);
  const partial = points.slice(lastWith(WHOLE_SHARE) + 1);
  return {
    points: points.slice(0, Math.max(lastWith(PLOTTED_SHARE) + 1, lastWith(STRAY_SHARE) + 1 - MOST_WITHHELD)),
    bands: merged(partial.map(({ start, end }) => bandOf('collecting', start, end))),
  };
}

function bandOf(kind: BandKind, from: string, to: string): Band {
  return { kind, fromMs: Date.parse(from), toMs: Date.parse(to) };
}

function merged(bands: readonly Band[]): Band[] {
  const result: Band[] = [];
  const lastOfKind = new Map<BandKind, Band>();
  for (const band of bands.toSorted((a, b) => a.fromMs - b.fromMs)) {
    const last = lastOfKind.get(band.kind);
    if (last && band.fromMs <= last.toMs) last.toMs = Math.max(last.toMs, band.toMs);
    else {
      lastOfKind.set(band.kind, band);
      result.push(band);
    }
  }
  return result;
}
