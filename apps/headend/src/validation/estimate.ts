/** Estimates for periods that are lost: a straight line across a short gap, a like day across a long one. */
import { DAY_MS, MINUTE_MS } from '@app/core';
import type { Settings } from '../collection/settings.js';
import type { Range } from '../collection/visit/plan.js';
import { type Channel, CHANNELS, type Period } from './period.js';

/** How far before a gap like days are sought. */
export const LIKE_DAYS_MS = 7 * DAY_MS;

/** An estimate has no status word of a meter's, so its `status` says how it was made. */
export const ESTIMATED_BY = { line: 0, likeDay: 1 } as const;

export type Energy = Partial<Record<Channel, number>>;

/** `real` holds the meter's own periods on both sides. Where `total` is known from the registers, the estimates add up to it. */
export function estimateGap(
  gap: Range,
  real: readonly Period[],
  total: Energy,
  settings: Pick<Settings, 'interpolateMs' | 'estimateMs'>,
): Period[] {
  const lengthMs = gap.toMs - gap.fromMs;
  const before = real.findLast((period) => period.endMs <= gap.fromMs);
  const after = real.find((period) => period.endMs > gap.toMs);
  if (!before || !after || lengthMs > settings.estimateMs) return [];
  const stepMs = before.minutes * MINUTE_MS;
  const ends = Array.from({ length: Math.floor(lengthMs / stepMs) }, (_, i) => gap.fromMs + (i + 1) * stepMs);
  const byEnd = new Map(
    lengthMs > settings.interpolateMs ? real.map((period) => [period.endMs, period]) : [],
  );
  const [imports, exports] = CHANNELS.map((channel) => {
    if (before[channel] === null) return [];
    const [first, last] = [Number(before[channel]), Number(after[channel] ?? before[channel])];
    const shape = ends.map(
      (endMs, i) =>
        likeDay(byEnd, channel, endMs, gap) ?? first + ((last - first) * (i + 1)) / (ends.length + 1),
    );
    return inWholeWh(shape, total[channel]);
  });
  return ends.map((endMs, i) => ({
    endMs,
    minutes: before.minutes,
    status: CHANNELS.some((channel) => likeDay(byEnd, channel, endMs, gap) !== undefined)
      ? ESTIMATED_BY.likeDay
      : ESTIMATED_BY.line,
    quality: 'estimated',
    importKWh: imports?.[i] ?? null,
    exportKWh: exports?.[i] ?? null,
  }));
}

/** The same time on the same weekday before the gap, or else on the last day before it. */
function likeDay(
  byEnd: Map<number, Period>,
  channel: Channel,
  endMs: number,
  gap: Range,
): number | undefined {
  for (const stepMs of [LIKE_DAYS_MS, DAY_MS]) {
    const value = byEnd.get(endMs - Math.ceil((endMs - gap.fromMs) / stepMs) * stepMs)?.[channel];
    if (typeof value === 'string') return Number(value);
  }
  return undefined;
}

/** Rounds the running sum, so that rounding does not add up. */
function inWholeWh(shape: number[], totalKWh: number | undefined): string[] {
  const sumKWh = shape.reduce((sum, kWh) => sum + kWh, 0);
  let exactWh = 0;
  return shape.map((kWh) => {
    const beforeWh = Math.round(exactWh);
    exactWh +=
      1000 * (totalKWh === undefined ? kWh : totalKWh * (sumKWh > 0 ? kWh / sumKWh : 1 / shape.length));
    return ((Math.round(exactWh) - beforeWh) / 1000).toFixed(3);
  });
}
