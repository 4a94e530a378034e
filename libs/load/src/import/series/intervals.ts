/** Gives each reading of energy or power the interval that it stands for. */
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, counted, isoTime, quoted } from '@app/core';
import { type Attempt, ambiguous, option } from '../attempt.js';
import { type Channel, filtered, sorted, spacingOf } from '../channel.js';
import type { Measured } from '../meaning.js';
import { formatSpan } from '../summary.js';
import { type Series, SeriesBuilder } from './series.js';

/** Up to this many steps between two stamps is jitter, or a long month; more is a gap. */
export const STEP_TOLERANCE = 1.5;

/** In order, with one reading for each time: the later one, unless it is missing. */
export function withoutRepeats(unsorted: Channel, attempt: Attempt): Channel {
  const channel = sorted(unsorted);
  const { timesMs, values } = channel;
  let [clashes, copies, firstMs] = [0, 0, NaN];
  for (let i = 1; i < timesMs.length; i++) {
    if (timesMs[i] !== timesMs[i - 1]) continue;
    const [earlier = NaN, later = NaN] = [values[i - 1], values[i]];
    if (Number.isNaN(later)) values[i] = earlier;
    if (Number.isNaN(earlier + later)) continue;
    if (clashes + copies === 0) firstMs = timesMs[i] ?? 0;
    if (earlier === later) copies++;
    else clashes++;
  }
  if (clashes > 2 && clashes > timesMs.length / 4)
    throw ambiguous(
      `many rows share a time, first ${isoTime(firstMs)}, as if of several meters or registers; ` +
        `name the column that tells them apart with ${option('meterColumn')}, or else`,
      'channelColumn',
    );
  if (clashes + copies > 0 && (channel.role === 'import' || channel.role === 'export'))
    attempt.warn(
      `${quoted(channel.name)} repeats ${counted(clashes + copies, 'time')}, first ${isoTime(firstMs)}; the later row is used.`,
    );
  return filtered(channel, (i) => timesMs[i] !== timesMs[i + 1]);
}

export function stepOf(channel: Channel, attempt: Attempt): number {
  const { timesMs, endsMs } = channel;
  const stepMs =
    attempt.stepMs ?? (spacingOf(timesMs).stepMs || wholeLengthMs((endsMs?.[0] ?? 0) - (timesMs[0] ?? 0)));
  if (stepMs > 0) return stepMs;
  throw ambiguous('there is only one reading, and nothing says how long it lasts', 'step', '15m');
}

export function intervalSeries(whole: Measured, stepMs: number, attempt: Attempt): Series {
  const gridMs = whole.timesMs[whole.values.findIndex((value) => !Number.isNaN(value))] ?? 0;
  // An empty row between two steps is noise, and must not cut its neighbour short.
  const isNoise = (i: number) =>
    Number.isNaN(whole.values[i]) &&
    ((whole.timesMs[i] ?? 0) - gridMs) % Math.min(stepMs, 5 * MINUTE_MS) !== 0;
  const channel = spacingOf(whole.timesMs).share > 0.5 ? filtered(whole, (i) => !isNoise(i)) : whole;
  const { timesMs, endsMs, values, unit, meaning } = channel;
  const backwards = channel.stamp === 'end';
  const steps = new LocalStep(timesMs, stepMs, attempt.stepMs !== undefined);
  const series = new SeriesBuilder();
  for (let i = 0; i < timesMs.length; i++) {
    const timeMs = timesMs[i] ?? 0;
    const roomMs = Math.abs((timesMs[backwards ? i - 1 : i + 1] ?? Infinity) - timeMs);
    const statedMs = wholeLengthMs((endsMs?.[i] ?? NaN) - timeMs, roomMs);
    const lengthMs = statedMs > 0 ? Math.min(statedMs, roomMs) : steps.lengthMs(backwards ? i - 1 : i);
    const startMs = backwards ? timeMs - lengthMs : timeMs;
    series.add(
      startMs,
      startMs + lengthMs,
      (values[i] ?? NaN) * unit.factor * (meaning === 'energy' ? HOUR_MS / lengthMs : 1),
    );
  }
  const change = steps.firstChange;
  if (change && (channel.role === 'import' || channel.role === 'export'))
    attempt.warn(
      `${quoted(channel.name)} changes its step from ${formatSpan(change.fromMs)} to ${formatSpan(change.toMs)} at ` +
        `${isoTime(change.atMs)}; if rows are missing instead, give ${option('step')}.`,
    );
  return series.build();
}

/** Each sample holds until the next, unless the logger has plainly stopped. */
export function pointSeries({ timesMs, values, unit }: Measured, stepMs: number, attempt: Attempt): Series {
  const distances = timesMs.subarray(1, 2000).map((timeMs, i) => timeMs - (timesMs[i] ?? 0));
  const polled =
    distances.filter((distanceMs) => Math.abs(distanceMs / stepMs - 1) < 0.5).length > 0.8 * distances.length;
  const patienceMs =
    polled && !attempt.preset?.onChange
      ? Math.max(10 * stepMs, 2 * MINUTE_MS)
      : Math.max(10 * stepMs, DAY_MS);
  const series = new SeriesBuilder();
  for (let i = 0; i < timesMs.length; i++) {
    const timeMs = timesMs[i] ?? 0;
    const nextMs = timesMs[i + 1] ?? Infinity;
    series.add(
      timeMs,
      nextMs - timeMs > patienceMs ? timeMs + stepMs : nextMs,
      (values[i] ?? NaN) * unit.factor,
    );
  }
  return series.build();
}

/** Some files end an interval on its last day, minute, second or millisecond: 00:14 for 00:15. */
function wholeLengthMs(lengthMs: number, roomMs = Infinity): number {
  if (!(lengthMs > 0)) return NaN;
  if (lengthMs % SECOND_MS === 999) return lengthMs + 1;
  if (lengthMs % MINUTE_MS === 59 * SECOND_MS) return lengthMs + SECOND_MS;
  if (lengthMs % (5 * MINUTE_MS) === 4 * MINUTE_MS && lengthMs !== roomMs) return lengthMs + MINUTE_MS;
  return lengthMs > 5 * DAY_MS && Math.abs(roomMs - lengthMs - DAY_MS) <= HOUR_MS ? roomMs : lengthMs;
}

/** Follows a step that changes within the file: a distance that keeps coming is a step, not a row of gaps. */
class LocalStep {
  firstChange: { atMs: number; fromMs: number; toMs: number } | undefined;

  constructor(
    private readonly timesMs: Float64Array,
    private stepMs: number,
    private readonly fixed: boolean,
  ) {
    if (!fixed && this.isRun(0)) this.stepMs = this.distanceMs(0);
  }

  /** The length of the interval that lies between a time and the next. Ask in rising order. */
  lengthMs(index: number): number {
    const distanceMs = this.distanceMs(index);
    if (!this.fixed && distanceMs !== this.stepMs && this.isRun(index)) {
      if (distanceMs > STEP_TOLERANCE * this.stepMs || this.stepMs > STEP_TOLERANCE * distanceMs)
        this.firstChange ??= { atMs: this.timesMs[index] ?? 0, fromMs: this.stepMs, toMs: distanceMs };
      this.stepMs = distanceMs;
    }
    return distanceMs <= STEP_TOLERANCE * this.stepMs ? distanceMs : this.usualMs(index);
  }

  /** One step, or the month at hand if steps are months. */
  private usualMs(index: number): number {
    if (this.stepMs < 28 * DAY_MS - HOUR_MS || this.stepMs > 31 * DAY_MS + HOUR_MS) return this.stepMs;
    const within = new Date((this.timesMs[index] ?? (this.timesMs[0] ?? 0) - 4 * DAY_MS) + 2 * DAY_MS);
    return new Date(Date.UTC(within.getUTCFullYear(), within.getUTCMonth() + 1, 0)).getUTCDate() * DAY_MS;
  }

  private distanceMs(index: number): number {
    return (this.timesMs[index + 1] ?? NaN) - (this.timesMs[index] ?? NaN);
  }

  /** Missing rows can mimic a longer step, so that needs the longer run. The end of the file cuts a run short. */
  private isRun(index: number): boolean {
    const distanceMs = this.distanceMs(index);
    for (let ahead = 1; ahead < (distanceMs > this.stepMs ? 6 : 3); ahead++) {
      const nextMs = this.distanceMs(index + ahead);
      if (nextMs !== distanceMs) return ahead > 2 && Number.isNaN(nextMs);
    }
    return true;
  }
}
