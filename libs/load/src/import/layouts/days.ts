/** A row for each day, with a column for each time of day. */
import { DAY_MS, HOUR_MS } from '@app/core';
import { type Row, parseStamp } from '@app/table';
import { type Attempt, ambiguous, unreadable } from '../attempt.js';
import type { Channel } from '../channel.js';
import { CellReader } from '../columns/cells.js';
import { type Clock, clocksOf } from '../columns/clocks.js';
import { type Column, type Frame, columnsNamed, isMissing, splitRange, splitUnit } from '../columns/frame.js';
import { type KeyColumns, keyColumnsOf } from '../columns/value-columns.js';
import { LocalTime, statedZoneOf } from '../local-time.js';
import { MeterFilter, Tracks } from '../tracks.js';
import { type Unit, traitsOf } from '../vocabulary.js';
import { type RowReader, labelOf } from './rows.js';

const PERIODS_A_DAY = [24, 48, 96, 144, 288, 1440];

/** The columns of a day's periods, in the order of the day. */
export interface DayGrid {
  slots: { column: Column; startMs: number }[];
  stepMs: number;
  /** Headings are times, so that a day of 23 or 25 hours need not shift its values. */
  timed: boolean;
}

/** Undefined unless the headings are times of day or period numbers, or a day's worth of columns has none. */
export function dayGridOf(frame: Frame, attempt: Attempt): DayGrid | undefined {
  const numeric = frame.columns.filter(({ kind }) => kind === 'number' || kind === 'empty');
  const timed = numeric.flatMap((column) => {
    const time = timeOfDay(column.heading);
    return time ? [{ column, ...time }] : [];
  });
  if (timed.length >= Math.max(4, numeric.length / 2)) {
    const backwards = (timed[1]?.timeMs ?? 0) > (timed[2]?.timeMs ?? 0);
    const { startsMs, stepMs } = dayStartsOf(backwards ? timed.reverse() : timed, attempt);
    return {
      slots: timed.map(({ column }, i) => ({ column, startMs: startsMs[i] ?? 0 })),
      stepMs,
      timed: true,
    };
  }
  const numberOf = ({ heading }: Column) => Number(/^\D{0,20}(\d{1,4})\D{0,8}$/.exec(heading)?.[1]);
  const periods = frame.headed
    ? numeric.filter((column) => numberOf(column) >= 0).sort((a, b) => numberOf(a) - numberOf(b))
    : numeric;
  const perDay = PERIODS_A_DAY.find(
    (count) => periods.length === count || periods.length === count + count / 24,
  );
  const stepMs =
    attempt.options.layout === 'days'
      ? (attempt.stepMs ?? DAY_MS / (perDay ?? NaN))
      : DAY_MS / (perDay ?? NaN);
  const hasTimes = frame.columns.some(
    ({ kind, samples }) => kind === 'stamp' && samples.some((cell) => parseStamp(cell)?.timeMs),
  );
  if (!stepMs || hasTimes) return undefined;
  return { slots: periods.map((column, i) => ({ column, startMs: i * stepMs })), stepMs, timed: false };
}

/** `00:30`, `00:00-00:30`, or either beside a unit. */
export function timeOfDay(text: string): { timeMs: number; range: boolean } | undefined {
  const clock = text.replace(/^\D*(?=\d)|[\s_([]*k?Wh?[)\]]?$/gi, '');
  const range = splitRange(clock);
  const stamp = parseStamp(range?.[0] ?? clock);
  return stamp?.timeMs === undefined || stamp.date
    ? undefined
    : { timeMs: stamp.timeMs, range: range !== undefined };
}

/** The times of one day as starts. They are ends if the first is one step after midnight and the last is midnight. */
export function dayStartsOf(
  times: { timeMs: number; range: boolean }[],
  attempt: Attempt,
): { startsMs: number[]; stepMs: number } {
  const timesMs = times.map(({ timeMs }, i) =>
    i > 0 && i === times.length - 1 && timeMs === 0 ? DAY_MS : timeMs,
  );
  const stepMs = attempt.stepMs ?? Math.abs((timesMs[2] ?? DAY_MS) - (timesMs[1] ?? 0));
  if (stepMs === 0) throw ambiguous('the times of day repeat', 'step', '30m');
  const looksEnded = timesMs[0] === stepMs && (timesMs.at(-1) ?? 0) > DAY_MS - stepMs;
  const ended = !times[0]?.range && (attempt.options.stamp ?? (looksEnded ? 'end' : 'start')) === 'end';
  return {
    startsMs: timesMs.map((timeMs) => (ended ? Math.ceil(timeMs / stepMs - 1) * stepMs : timeMs)),
    stepMs,
  };
}

export class DayRows implements RowReader {
  private readonly date: Clock;
  private readonly keys: KeyColumns;
  private readonly cells: CellReader;
  private readonly meters: MeterFilter;
  private readonly tracks: Tracks;
  private readonly local: LocalTime;
  private readonly unit: Unit | undefined;
  /** The place of each cell that may hold a period, with room for the extra hour after the last heading. */
  private readonly places: number[];

  constructor(
    frame: Frame,
    private readonly grid: DayGrid,
    private readonly attempt: Attempt,
  ) {
    const others = frame.columns.filter((column) => !grid.slots.some((slot) => slot.column === column));
    const { timeColumn } = attempt.options;
    const [date] =
      timeColumn === undefined
        ? clocksOf(others, false)
        : clocksOf(columnsNamed(frame, 'timeColumn', timeColumn), true);
    if (!date) throw ambiguous('there is a column for each time of day, but none of dates', 'timeColumn');
    this.date = date;
    this.keys = keyColumnsOf(
      frame,
      others.filter((column) => !date.columns.includes(column)),
      attempt,
    );
    const first = grid.slots[0]?.column;
    const texts = [
      first?.heading,
      splitUnit(first?.samples[0] ?? '')[1],
      ...others.map(({ heading }) => heading),
    ];
    this.unit = texts.map((text) => traitsOf(text ?? '').unit).find((unit) => unit);
    const traits = { ...traitsOf(''), unit: this.unit };
    this.tracks = new Tracks([{ index: 0, name: `${grid.slots.length} columns`, role: 'import', traits }]);
    this.cells = new CellReader(attempt, frame);
    this.meters = new MeterFilter(attempt);
    this.local = new LocalTime(
      attempt,
      statedZoneOf(
        frame,
        others.map(({ heading }) => heading),
      ),
    );
    this.places = grid.slots.map(({ column }) => column.index);
    const last = frame.columns.findLastIndex(({ heading }) => heading !== '' || !frame.headed);
    for (let i = 1; this.places.includes(last) && i <= HOUR_MS / grid.stepMs; i++) this.places.push(last + i);
    attempt.findings.timeColumns = date.columns.map(({ name }) => name);
  }

  add(row: Row): void {
    const date = this.date.read(row.cells)?.date;
    const dayMs = date ? this.cells.dayMs(date) : NaN;
    if (Number.isNaN(dayMs)) {
      this.cells.skip(row);
      return;
    }
    if (this.keys.meter.length > 0 && !this.meters.takes(labelOf(row.cells, this.keys.meter))) return;
    const label = labelOf(row.cells, this.keys.channel);
    const { slots, stepMs, timed } = this.grid;
    const cells = this.places.map((place) => row.cells[place] ?? '');
    const filled = cells.findLastIndex((cell) => !isMissing(cell)) + 1;
    const shifted =
      Math.abs(filled * stepMs - DAY_MS) === HOUR_MS && (!timed || slots.length * stepMs === DAY_MS);
    if (filled > slots.length && !shifted)
      throw unreadable(`line ${row.line} has more values than there are headings`);
    const seen = new Set<number>();
    for (let i = 0; i < Math.max(filled, slots.length); i++) {
      const startMs = shifted
        ? this.local.periodStartMs(dayMs, i, filled, stepMs)
        : dayMs + (slots[i]?.startMs ?? 0);
      const spare = startMs >= dayMs + DAY_MS || seen.size === seen.add(startMs).size;
      if (spare && isMissing(cells[i] ?? '')) continue;
      this.tracks.add(label, startMs).values[0]?.push(this.cells.number(cells[i] ?? '', row.line, this.unit));
    }
  }

  finish(): Channel[] {
    this.meters.finish(this.tracks.count > 0);
    this.cells.finish(this.tracks.count / this.grid.slots.length);
    return this.tracks.channels({ local: this.local, stamp: 'start', fixed: true }, this.attempt);
  }
}
