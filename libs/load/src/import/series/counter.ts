/** Turns a register's readings into power, through rollovers, resets and stray values. */
import { HOUR_MS, counted, isoTime, quoted } from '@app/core';
import { type Attempt } from '../attempt.js';
import { filtered } from '../channel.js';
import type { Measured } from '../meaning.js';
import { STEP_TOLERANCE } from './intervals.js';
import { type Series, SeriesBuilder, type Span } from './series.js';

/** `bridged` are the stretches without readings. Their energy is known, and is spread evenly. */
export function counterSeries(
  whole: Measured,
  stepMs: number,
  attempt: Attempt,
): { series: Series; bridged: Span[] } {
  const present = filtered(whole, (i) => !Number.isNaN(whole.values[i]));
  const { timesMs, values, unit, name } = withoutStrays(present, attempt);
  const largestRise = values.reduce((most, value, i) => Math.max(most, value - (values[i - 1] ?? value)), 0);
  const series = new SeriesBuilder();
  const bridged: Span[] = [];
  const fallsMs: number[] = [];
  for (let i = 1; i < values.length; i++) {
    const [startMs = 0, endMs = 0, before = 0, after = 0] = [
      timesMs[i - 1],
      timesMs[i],
      values[i - 1],
      values[i],
    ];
    if (after < before) fallsMs.push(endMs);
    const advance = after < before ? advanceOverFall(before, after, largestRise) : after - before;
    if (endMs - startMs > STEP_TOLERANCE * stepMs && !Number.isNaN(advance) && !attempt.preset?.onChange)
      bridged.push({ startMs, endMs });
    series.add(startMs, endMs, (advance * unit.factor * HOUR_MS) / (endMs - startMs));
  }
  if (fallsMs[0] !== undefined)
    attempt.warn(
      `The counter ${quoted(name)} goes back ${counted(fallsMs.length, 'time')}, first at ${isoTime(fallsMs[0])}; ` +
        'a rollover or a reset to zero is counted through, and any other fall is a gap.',
    );
  if (present.timesMs[0] !== whole.timesMs[0] || present.timesMs.at(-1) !== whole.timesMs.at(-1))
    attempt.warn(
      `The counter ${quoted(name)} lacks its first or last readings, so it covers less than the file.`,
    );
  return { series: series.build(), bridged };
}

/** NaN where the fall is neither a rollover nor a reset, as at an exchange of meters. */
function advanceOverFall(before: number, after: number, largestRise: number): number {
  const dial = 10 ** Math.ceil(Math.log10(before));
  if (dial >= 1e4 && dial - before + after <= 2 * largestRise) return dial - before + after;
  return after >= 0 && after <= 2 * largestRise && after < before / 2 ? after : NaN;
}

/** A stray reading is one, or a few zeros, after which the counter carries on from where it was. */
function withoutStrays(channel: Measured, attempt: Attempt): Measured {
  const { values, timesMs } = channel;
  let [last, count, firstMs] = [values[0] ?? 0, 0, NaN];
  let ahead = 0;
  const kept = filtered(channel, (i) => {
    const value = values[i] ?? 0;
    for (ahead = Math.max(ahead, i + 1); value === 0 && values[ahead] === 0;) ahead++;
    const next = values[ahead] ?? NaN;
    const stray = i > 0 && next >= last && (value < last || value > next);
    if (!stray) last = value;
    else if (count++ === 0) firstMs = timesMs[i] ?? 0;
    return !stray;
  });
  if (count > 0)
    attempt.warn(
      `Left out ${counted(count, 'stray reading')} of the counter ${quoted(channel.name)}, first at ${isoTime(firstMs)}.`,
    );
  return kept;
}
