/** Finds the gaps in a series and fills them by a stated rule. */
import { DAY_MS, HOUR_MS } from '@app/core';
import { lastAtOrBefore } from '../../search.js';
import type { GapRule } from '../../spec/profile-options.js';
import { type Series, SeriesBuilder, type Span } from './series.js';

const SHORT_GAP_MS = 2 * HOUR_MS;
/** Long gaps in fine data are filled more coarsely, so that filling cannot outgrow the file. */
const MAX_FILLED_STEPS = 500_000;

export const RULE_TEXTS: Record<Exclude<GapRule, 'refuse'>, string> = {
  'like-day': 'by a straight line up to 2 hours, and beyond that from the same time a week or a day away',
  linear: 'by a straight line between the readings on either side',
  zero: 'with zero',
};

export function gapsOf({ edgesMs, means }: Series): Span[] {
  const gaps: Span[] = [];
  for (let i = 0; i < means.length; i++) {
    if (!Number.isNaN(means[i])) continue;
    const startMs = edgesMs[i] ?? 0;
    while (Number.isNaN(means[i + 1])) i++;
    gaps.push({ startMs, endMs: edgesMs[i + 1] ?? 0 });
  }
  return gaps;
}

export function lengthMsOf(spans: readonly Span[]): number {
  return spans.reduce((total, { startMs, endMs }) => total + endMs - startMs, 0);
}

/** NaN outside the series, and over its gaps. */
export function meanAt({ edgesMs, means }: Series, atMs: number): number {
  return means[lastAtOrBefore(edgesMs, atMs)] ?? NaN;
}

export function filled(series: Series, stepMs: number, rule: GapRule): Series {
  const gaps = gapsOf(series);
  if (gaps.length === 0) return series;
  const { edgesMs, means } = series;
  const grainMs = stepMs * Math.ceil(lengthMsOf(gaps) / stepMs / MAX_FILLED_STEPS);
  const whole = new SeriesBuilder();
  let index = 0;
  const copyUntil = (untilMs: number) => {
    for (; (edgesMs[index + 1] ?? Infinity) <= untilMs && index < means.length; index++)
      if (!Number.isNaN(means[index]))
        whole.add(edgesMs[index] ?? 0, edgesMs[index + 1] ?? 0, means[index] ?? 0);
  };
  for (const gap of gaps) {
    copyUntil(gap.startMs);
    for (let atMs = gap.startMs; atMs < gap.endMs; atMs += grainMs) {
      const endMs = Math.min(atMs + grainMs, gap.endMs);
      whole.add(atMs, endMs, rule === 'zero' ? 0 : estimate(series, gap, (atMs + endMs) / 2, grainMs, rule));
    }
  }
  copyUntil(Infinity);
  return whole.build();
}

function estimate(
  series: Series,
  { startMs, endMs }: Span,
  atMs: number,
  stepMs: number,
  rule: GapRule,
): number {
  if (rule === 'like-day' && endMs - startMs > SHORT_GAP_MS)
    for (const periodMs of [7 * DAY_MS, DAY_MS]) {
      const before = meanAt(series, atMs - Math.ceil((atMs - startMs) / periodMs) * periodMs);
      const like = Number.isNaN(before)
        ? meanAt(series, atMs + Math.ceil((endMs - atMs) / periodMs) * periodMs)
        : before;
      if (!Number.isNaN(like)) return like;
    }
  const [before, after] = [meanAt(series, startMs - 1), meanAt(series, endMs)];
  if (Number.isNaN(before + after)) return before || after || 0;
  return before + ((after - before) * (atMs - startMs + stepMs / 2)) / (endMs - startMs + stepMs);
}
