/** The stretch of time that a plot shows, and the ways to move it. */
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../format/times';

export interface Range {
  fromMs: number;
  toMs: number;
}

export const GRID_MS = 15 * MINUTE_MS;
const SHORTEST_MS = HOUR_MS;
export const LONGEST_MS = 400 * DAY_MS;

/** Undefined unless both are times, in order. */
export function rangeOf(from = '', to = ''): Range | undefined {
  const [fromMs, toMs] = [Date.parse(from), Date.parse(to)];
  return fromMs < toMs ? { fromMs, toMs } : undefined;
}

/** On the grid of periods, and of a length that can be plotted. A length is changed about the middle. */
export function fitted({ fromMs, toMs }: Range, longestMs = LONGEST_MS): Range {
  const onGrid = (timeMs: number) => Math.round(timeMs / GRID_MS) * GRID_MS;
  const lengthMs = Math.min(Math.max(onGrid(toMs - fromMs), SHORTEST_MS), longestMs);
  const startMs = onGrid((fromMs + toMs - lengthMs) / 2);
  return { fromMs: startMs, toMs: startMs + lengthMs };
}

/** The end of the period in which the latest of these times lies. */
export function periodEndAfter(times: readonly (string | null | undefined)[]): number | undefined {
  const timesMs = times.flatMap((time) => (time ? Date.parse(time) : []));
  return timesMs.length === 0 ? undefined : Math.ceil(Math.max(...timesMs) / GRID_MS) * GRID_MS;
}

/** A factor below 1 zooms in. */
export function zoomed({ fromMs, toMs }: Range, factor: number): Range {
  const growthMs = ((toMs - fromMs) * (factor - 1)) / 2;
  return { fromMs: fromMs - growthMs, toMs: toMs + growthMs };
}

/** By a share of its own length. */
export function shifted({ fromMs, toMs }: Range, share: number): Range {
  const shiftMs = (toMs - fromMs) * share;
  return { fromMs: fromMs + shiftMs, toMs: toMs + shiftMs };
}
