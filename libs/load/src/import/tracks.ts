/** Collects a table's rows by meter and label, and turns them into channels in UTC. */
import { DAY_MS, HOUR_MS, InputError, counted, quoted } from '@app/core';
import { headingKey } from '@app/table';
import { type Attempt, ambiguous, option } from './attempt.js';
import { type Channel, MAX_VALUES, NumberList, filtered, sorted, spacingOf, tooMany } from './channel.js';
import { namesOf } from './columns/frame.js';
import type { ValueColumn } from './columns/value-columns.js';
import { rolesByLabel } from './labels.js';
import type { LocalTime } from './local-time.js';

const MAX_LABELS = 500;
const MAX_METERS_NAMED = 10_000;

/** The rows of one label, in the file's order. */
export interface Track {
  timesMs: NumberList;
  endsMs: NumberList;
  /** One list for each value column. */
  values: NumberList[];
}

export interface TrackTimes {
  /** Undefined if the times are UTC already. */
  local: LocalTime | undefined;
  /** What the headings say. */
  stamp: 'start' | 'end' | undefined;
  /** The reader has put each day's periods in order and made them starts, so no option applies any more. */
  fixed?: boolean;
}

/** Keeps one meter of a file that may hold many: the one asked for, or else the first. */
export class MeterFilter {
  private chosen: string | undefined;
  private readonly seen = new Set<string>();
  private last: string | undefined;

  constructor(private readonly attempt: Attempt) {
    this.chosen = attempt.options.meter?.toString();
  }

  takes(meter: string): boolean {
    if (meter !== this.last && this.seen.size < MAX_METERS_NAMED) this.seen.add((this.last = meter));
    return meter === (this.chosen ??= meter);
  }

  finish(found: boolean): void {
    const names = namesOf([...this.seen].map((name) => ({ name })));
    if (this.chosen === undefined) return;
    if (this.seen.size === 0)
      throw ambiguous(`there is no meter ${quoted(this.chosen)}, as no column names meters`, 'meterColumn');
    if (!found && !this.seen.has(this.chosen))
      throw ambiguous(`there is no meter ${quoted(this.chosen)}, only ${names}`, 'meter');
    if (this.seen.size === 1) return;
    this.attempt.findings.meter = this.chosen;
    if (this.attempt.options.meter === undefined)
      this.attempt.warn(
        `The file holds ${counted(this.seen.size, 'meter')} (${names}), and only the first is read; for another give ${option('meter')}.`,
      );
  }
}

export class Tracks {
  readonly byLabel = new Map<string, Track>();
  count = 0;

  constructor(private readonly columns: ValueColumn[]) {}

  /** Adds a row's time. The caller adds its values to the track that this returns. */
  add(label: string, timeMs: number): Track {
    let track = this.byLabel.get(label);
    if (!track) {
      if (this.byLabel.size === MAX_LABELS)
        throw new InputError(
          'too-large',
          `the rows have more than ${MAX_LABELS} labels; give ${option('channelColumn')}`,
        );
      track = {
        timesMs: new NumberList(),
        endsMs: new NumberList(),
        values: this.columns.map(() => new NumberList()),
      };
      this.byLabel.set(label, track);
    }
    if (++this.count > MAX_VALUES || this.count * this.columns.length > 4 * MAX_VALUES) throw tooMany();
    track.timesMs.push(timeMs);
    return track;
  }

  channels(times: TrackTimes, attempt: Attempt): Channel[] {
    const { local } = times;
    const ordered = [...this.byLabel].map(([label, track]) => ({ label, ...inOrder(track, times, attempt) }));
    for (const { timesMs, values, stamp } of ordered)
      local?.survey(timesMs, stamp, (i) => values.some((list) => Boolean(list[i])));
    const channels = ordered.flatMap(({ label, timesMs, endsMs, values, stamp }) => {
      local?.convert(timesMs, stamp);
      if (local)
        endsMs?.forEach(
          (endMs, i) => (endsMs[i] = Number.isNaN(endMs) ? NaN : local.endAfter(timesMs[i] ?? 0, endMs)),
        );
      return this.columns.map(({ name, role, traits }, i) => {
        const channel = {
          name,
          role,
          traits,
          stamp,
          timesMs,
          endsMs,
          values: values[i] ?? new Float64Array(),
        };
        return { label, channel: sorted(filtered(channel, (at) => !Number.isNaN(timesMs[at]))) };
      });
    });
    this.byLabel.clear();
    return channels.some(({ label }) => headingKey(label) !== '')
      ? rolesByLabel(channels, attempt)
      : channels.map(({ channel }) => channel);
  }
}

function inOrder(track: Track, times: TrackTimes, attempt: Attempt) {
  const timesMs = track.timesMs.view();
  const endsMs = track.endsMs.length > 0 ? track.endsMs.view() : undefined;
  const values = track.values.map((list) => list.view());
  const { order: askedOrder, stamp: askedStamp } = times.fixed ? {} : attempt.options;
  const order = askedOrder ?? orderOf(timesMs);
  if (timesMs.length > 1) attempt.findings.order ??= order;
  if (order === 'newest-first') for (const list of [timesMs, endsMs, ...values]) list?.reverse();
  if (times.local && !endsMs) moveClosingMidnights(timesMs);
  const stamp = endsMs ? 'start' : (askedStamp ?? times.stamp ?? attempt.preset?.stamp ?? stampOf(timesMs));
  return { timesMs, endsMs, values, stamp };
}

/** Some files put 00:00 for 24:00, under the date of the day that it closes. */
function moveClosingMidnights(timesMs: Float64Array): void {
  for (let i = 2; i < timesMs.length; i++) {
    const [timeMs = 0, beforeMs = 0] = [timesMs[i], timesMs[i - 1]];
    const closes =
      beforeMs >= timeMs + DAY_MS - HOUR_MS && beforeMs < timeMs + DAY_MS && timeMs % DAY_MS === 0;
    if (closes && (timesMs[i + 1] ?? Infinity) > timeMs + DAY_MS) timesMs[i] = timeMs + DAY_MS;
  }
}

function orderOf(timesMs: Float64Array): 'oldest-first' | 'newest-first' {
  let balance = 0;
  for (let i = 1; i < timesMs.length; i++) balance += Math.sign((timesMs[i] ?? 0) - (timesMs[i - 1] ?? 0));
  return balance < 0 ? 'newest-first' : 'oldest-first';
}

/** Whole days that begin one step after midnight and close at midnight are stamped at their ends. */
function stampOf(timesMs: Float64Array): 'start' | 'end' {
  const { stepMs } = spacingOf(timesMs);
  return (timesMs[0] ?? 0) % DAY_MS === stepMs && (timesMs.at(-1) ?? 0) % DAY_MS === 0 ? 'end' : 'start';
}
