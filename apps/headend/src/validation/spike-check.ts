/** Finds a period whose import towers over the third highest of its day and of the day before. */
import { DAY_MS, MINUTE_MS } from '@app/core';
import type { Settings } from '../collection/settings.js';
import { kWhOf, type Period } from './period.js';

export interface Peaks {
  day: number;
  /** The day's three highest mean powers in kW, highest first. */
  top: number[];
  /** The third highest of the day before. */
  before: number;
  /** The end of the highest period, until it has been judged. */
  suspectMs?: number | undefined;
  /** Counts up to MIN_PERIODS. */
  seen: number;
}

export interface Spike {
  readonly endMs: number;
  readonly kW: number;
  readonly usualKW: number;
}

const MIN_PERIODS = 8;
/** A peak is judged once this many more periods could have shown it to be a lasting load. */
const PERIODS_AFTER = 2;

/** The periods are new, and oldest first. */
export function findSpikes(
  known: Peaks | undefined,
  periods: readonly Period[],
  { spikeRatio, spikeFloorKW }: Pick<Settings, 'spikeRatio' | 'spikeFloorKW'>,
): { peaks: Peaks; spikes: Spike[] } {
  const peaks: Peaks = known ? { ...known, top: [...known.top] } : { day: 0, top: [], before: 0, seen: 0 };
  const spikes: Spike[] = [];
  for (const { endMs, minutes, importKWh } of periods) {
    const day = Math.floor((endMs - 1) / DAY_MS);
    // A peak just before midnight keeps its day open until it has been judged.
    if (day !== peaks.day && peaks.suspectMs === undefined)
      Object.assign(peaks, { day, before: peaks.top[2] ?? 0, top: [] });
    const kW = Math.round((kWhOf(importKWh) * 60_000) / minutes) / 1000;
    if (kW > (peaks.top[0] ?? 0) && kW >= spikeFloorKW) peaks.suspectMs = endMs;
    if (kW > (peaks.top[2] ?? -1)) rank(peaks.top, kW);
    peaks.seen = Math.min(peaks.seen + 1, MIN_PERIODS);
    if (peaks.suspectMs === undefined || peaks.seen < MIN_PERIODS) continue;
    if (endMs < peaks.suspectMs + PERIODS_AFTER * minutes * MINUTE_MS) continue;
    const [highest = 0, , third = 0] = peaks.top;
    const usualKW = Math.max(third, peaks.before);
    if (highest - usualKW > spikeRatio * usualKW)
      spikes.push({ endMs: peaks.suspectMs, kW: highest, usualKW });
    peaks.suspectMs = undefined;
  }
  return { peaks, spikes };
}

/** Puts a value in its place among the three highest, at the cost of the third. */
function rank(top: number[], kW: number): void {
  let place = Math.min(top.length, 2);
  for (; place > 0 && kW > (top[place - 1] ?? 0); place--) top[place] = top[place - 1] ?? 0;
  top[place] = kW;
}
