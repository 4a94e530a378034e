/** Chooses which of a table's clocks stamps its rows, and which, if any, ends them. */
import { DAY_MS } from '@app/core';
import { chooseDateOrder, parseStamp } from '@app/table';
import type { ProfileOptions } from '../../spec/profile-options.js';
import { ambiguous } from '../attempt.js';
import { spacingOf } from '../channel.js';
import { type Clock, clocksOf, sideOf } from './clocks.js';
import { type Column, type ColumnNames, type Frame, columnsNamed, namesOf } from './frame.js';

export interface TimeColumns {
  clock: Clock;
  until: Clock | undefined;
  /** Every column that tells a time, used or not. */
  all: Set<number>;
}

const BOOKKEEPING = /\b(created|updated|modified|received|inserted|exported|loaded|imported)\b/;

/** Undefined if the rows have no time at all. */
export function timeColumnsOf(frame: Frame, options: ProfileOptions): TimeColumns | undefined {
  const found = clocksOf(frame.columns, false);
  const asked = (key: 'timeColumn' | 'endColumn') =>
    options[key] === undefined ? undefined : askedClock(frame, key, options[key]);
  const timed = found.map((clock) => ({ clock, timesMs: sampleTimes(clock, frame) }));
  const variety = (timesMs: number[]) => new Set(timesMs).size;
  const most = Math.max(...timed.map(({ timesMs }) => variety(timesMs)));
  const [first, ...others] = timed
    .filter(({ timesMs }) => variety(timesMs) > most / 2)
    .sort((a, b) => meritOf(b.clock, frame) - meritOf(a.clock, frame) || lagMs(b.timesMs, a.timesMs));
  const clock = asked('timeColumn') ?? first?.clock;
  if (!clock) return undefined;
  const second = first && others.find((other) => ends(first, other))?.clock;
  const guessed = options.timeColumn === undefined ? second : undefined;
  const noEnd = Array.isArray(options.endColumn) && options.endColumn.length === 0;
  const until = noEnd ? undefined : (asked('endColumn') ?? clock.until ?? guessed);
  const all = new Set(
    [...found, clock, until ?? clock].flatMap(({ columns }) => columns.map(({ index }) => index)),
  );
  const offsets = frame.columns.find(holdsOffsets);
  if (!offsets || clock.numbered || clock.elapsed) return { clock, until, all };
  return { clock: withOffsets(clock, offsets), until, all: all.add(offsets.index) };
}

function offsetMsOf(cell: string): number | undefined {
  return parseStamp(`00:00 ${cell}`)?.offsetMs;
}

function holdsOffsets({ words, samples }: Column): boolean {
  const named = /\b(zone|timezone|zeitzone|tz|offset)\b/.test(words);
  return named && samples.length > 0 && samples.every((cell) => offsetMsOf(cell) !== undefined);
}

/** A time that names its own offset, or is headed as UTC, is left as it is. */
function withOffsets(clock: Clock, { index }: Column): Clock {
  if (clock.columns.some(({ words }) => /\b(utc|gmt)\b/.test(words))) return clock;
  const read: Clock['read'] = (cells) => {
    const stamp = clock.read(cells);
    return stamp && { ...stamp, offsetMs: stamp.offsetMs ?? offsetMsOf(cells[index] ?? '') };
  };
  return { ...clock, read };
}

function askedClock(frame: Frame, key: 'timeColumn' | 'endColumn', names: ColumnNames): Clock {
  const columns = columnsNamed(frame, key, names);
  const [clock] = clocksOf(columns, true);
  if (clock) return clock;
  throw ambiguous(`${namesOf(columns)} holds no dates or times that can be read`, key);
}

/** A start beats an end, and a time that names its offset beats a local one. */
function meritOf(clock: Clock, frame: Frame): number {
  const words = clock.columns.map((column) => column.words).join(' ');
  const zoned = clock.read(frame.rows[0]?.cells ?? [])?.offsetMs !== undefined || /\b(utc|gmt)\b/.test(words);
  return (BOOKKEEPING.test(words) ? -4 : 0) + (sideOf(clock) === 'end' ? -2 : 0) + (zoned ? 1 : 0);
}

interface Timed {
  clock: Clock;
  timesMs: number[];
}

/** Without a heading that says so, an end is a time of the same kind that lies one step later. */
function ends(start: Timed, other: Timed): boolean {
  const zoneWords = ({ clock }: Timed) =>
    /\b(utc|gmt|local|epoch|unix)\b/.exec(clock.columns.map(({ words }) => words).join(' '))?.[0];
  if (zoneWords(start) !== zoneWords(other) || sideOf(start.clock) === 'end') return false;
  const lag = lagMs(start.timesMs, other.timesMs);
  return sideOf(other.clock) === 'end' || (lag > 0 && lag === spacingOf(start.timesMs).stepMs);
}

function lagMs(fromMs: number[], toMs: number[]): number {
  const lags = fromMs.map((timeMs, i) => (toMs[i] ?? NaN) - timeMs).filter((lag) => !Number.isNaN(lag));
  return lags.sort((a, b) => a - b)[lags.length >> 1] ?? 0;
}

function sampleTimes(clock: Clock, frame: Frame): number[] {
  const stamps = frame.rows.slice(0, 500).map((row) => clock.read(row.cells));
  const order = chooseDateOrder(stamps.flatMap((stamp) => stamp?.date ?? []))?.order ?? 'dmy';
  return stamps.map((stamp) =>
    stamp ? (stamp.date?.[order] ?? DAY_MS) + (stamp.timeMs ?? 0) - (stamp.offsetMs ?? 0) : NaN,
  );
}
