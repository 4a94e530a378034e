/** The long layout: a row for each time, or for each time and label. */
import { DAY_MS, HOUR_MS } from '@app/core';
import type { Row, Stamp } from '@app/table';
import { type Attempt, ambiguous, unreadable } from '../attempt.js';
import type { Channel } from '../channel.js';
import { CellReader } from '../columns/cells.js';
import { sideOf } from '../columns/clocks.js';
import type { Column, Frame } from '../columns/frame.js';
import type { TimeColumns } from '../columns/time-columns.js';
import { type KeyColumns, type ValueColumn, keyColumnsOf, valueColumnsOf } from '../columns/value-columns.js';
import { LocalTime, statedZoneOf } from '../local-time.js';
import { MeterFilter, type Track, Tracks } from '../tracks.js';

const PERIODS_A_DAY = [24, 48, 96, 144, 288, 1440];

export interface RowReader {
  add(row: Row): void;
  finish(): Channel[];
}

export class LongRows implements RowReader {
  private readonly keys: KeyColumns;
  private readonly columns: ValueColumn[];
  private readonly cells: CellReader;
  private readonly meters: MeterFilter;
  private readonly tracks: Tracks;
  private readonly local: LocalTime;
  private readonly commaWidth: number;
  private zoned: boolean | undefined;
  private saw2400 = false;
  /** For times without a date. */
  private readonly undated: { dayMs: number; lastMs: number };

  constructor(
    frame: Frame,
    private readonly time: TimeColumns,
    private readonly attempt: Attempt,
  ) {
    const free = frame.columns.filter(({ index }) => !time.all.has(index));
    this.keys = keyColumnsOf(frame, free, attempt);
    const keyed = [...this.keys.meter, ...this.keys.channel];
    this.columns = valueColumnsOf(
      frame,
      free.filter((column) => !keyed.includes(column)),
      attempt,
    );
    this.cells = new CellReader(attempt, frame);
    this.meters = new MeterFilter(attempt);
    this.tracks = new Tracks(this.columns);
    this.local = new LocalTime(
      attempt,
      statedZoneOf(
        frame,
        time.clock.columns.map(({ heading }) => heading),
      ),
    );
    this.undated = { dayMs: this.local.undatedStartMs, lastMs: 0 };
    const headings = frame.columns.filter(({ heading }) => heading !== '');
    this.commaWidth =
      attempt.spelling.delimiter === ',' && frame.headed ? (headings.at(-1)?.index ?? 0) + 1 : Infinity;
    attempt.findings.timeColumns = [
      ...new Set([time.clock, time.until].flatMap((clock) => clock?.columns ?? [])),
    ].map(({ name }) => name);
  }

  add(row: Row): void {
    const { cells, line } = row;
    const stamp = this.time.clock.read(cells);
    const timeMs = stamp ? this.timeMsOf(stamp) : NaN;
    if (!stamp || Number.isNaN(timeMs)) {
      this.cells.skip(row);
      return;
    }
    if (this.keys.meter.length > 0 && !this.meters.takes(labelOf(cells, this.keys.meter))) return;
    this.check(row, stamp);
    const track = this.tracks.add(labelOf(cells, this.keys.channel), timeMs);
    if (this.time.until) track.endsMs.push(this.endMsOf(this.time.until.read(cells), stamp, timeMs));
    for (let i = 0; i < this.columns.length; i++) {
      const column = this.columns[i];
      const cell = cells[column?.index ?? 0] ?? '';
      const zero = cell === '' && cells.some((remark) => this.attempt.preset?.zeroWhen?.test(remark));
      track.values[i]?.push(zero ? 0 : this.cells.number(cell, line, column?.traits.unit));
    }
  }

  finish(): Channel[] {
    const { clock } = this.time;
    this.meters.finish(this.tracks.count > 0);
    this.cells.finish(this.tracks.count);
    if (clock.numbered) for (const track of this.tracks.byLabel.values()) this.placePeriods(track);
    if (this.zoned) this.attempt.findings.zoneFrom = 'offsets';
    const stamp = clock.numbered ? 'start' : (sideOf(clock) ?? (this.saw2400 ? 'end' : undefined));
    return this.tracks.channels(
      { local: this.zoned || clock.elapsed ? undefined : this.local, stamp },
      this.attempt,
    );
  }

  private timeMsOf({ date, timeMs = 0, offsetMs = 0 }: Stamp): number {
    this.saw2400 ||= timeMs === DAY_MS && !this.time.clock.elapsed;
    if (date) return this.cells.dayMs(date) + timeMs - offsetMs;
    const { undated } = this;
    if (this.time.clock.elapsed) return this.local.zone.toUtc(undated.dayMs) + timeMs;
    if (timeMs < undated.lastMs - (this.time.clock.numbered ? 12 : 12 * HOUR_MS)) undated.dayMs += DAY_MS;
    undated.lastMs = timeMs;
    return undated.dayMs - (undated.dayMs % DAY_MS) + timeMs - offsetMs;
  }

  /** An end that has only a time, or shares the start's date, may lie on the next day. */
  private endMsOf(end: Stamp | undefined, start: Stamp, startMs: number): number {
    if (!end) return NaN;
    const sinceStartMs =
      (end.timeMs ?? 0) - (start.timeMs ?? 0) - (end.offsetMs ?? start.offsetMs ?? 0) + (start.offsetMs ?? 0);
    const daysMs =
      end.date && start.date && end.date !== start.date
        ? this.cells.peekDayMs(end.date) - this.cells.peekDayMs(start.date)
        : 0;
    const lengthMs = daysMs + sinceStartMs;
    return startMs + (lengthMs < -HOUR_MS ? lengthMs + DAY_MS : lengthMs);
  }

  private check({ cells, line }: Row, stamp: Stamp): void {
    const zoned = stamp.offsetMs !== undefined;
    if (zoned !== (this.zoned ??= zoned))
      throw unreadable(
        `the time on line ${line} has ${zoned ? 'an' : 'no'} offset from UTC, unlike those before it; write all alike`,
      );
    if (cells.length > this.commaWidth && /^\d+$/.test(cells[this.commaWidth] ?? ''))
      throw unreadable(
        `line ${line} has more cells than there are headings, as when commas are both delimiter and decimal mark; ` +
          'save the file with semicolons or with decimal points',
      );
  }

  /** Turns the numbers of periods, which so far stand in the milliseconds after midnight, into times. */
  private placePeriods({ timesMs: list }: Track): void {
    const timesMs = list.view();
    const lastByDay = new Map<number, number>();
    for (const timeMs of timesMs) {
      const dayMs = timeMs - (timeMs % DAY_MS);
      lastByDay.set(dayMs, Math.max(lastByDay.get(dayMs) ?? 0, timeMs % DAY_MS));
    }
    const lasts = [...lastByDay.values()].sort((a, b) => a - b);
    const first = timesMs.some((timeMs) => timeMs % DAY_MS === 0) ? 0 : 1;
    const usual = (lasts[lasts.length >> 1] ?? 0) + 1 - first;
    const isHours = this.time.clock.columns.some(({ words }) => /^h(?!h|alf)|stunde|uur|ora/.test(words));
    const perDay =
      isHours && usual <= 25 ? 24 : PERIODS_A_DAY.find((count) => Math.abs(usual - count) <= count / 24);
    const stepMs = this.attempt.stepMs ?? DAY_MS / (perDay ?? NaN);
    if (!stepMs)
      throw ambiguous('the periods are numbered, and nothing says how long they are', 'step', '30m');
    timesMs.forEach((timeMs, i) => {
      const dayMs = timeMs - (timeMs % DAY_MS);
      const periods = (lastByDay.get(dayMs) ?? 0) + 1 - first;
      timesMs[i] = this.local.periodStartMs(dayMs, (timeMs % DAY_MS) - first, periods, stepMs);
    });
  }
}

export function labelOf(cells: readonly string[], columns: readonly Column[]): string {
  let label = '';
  for (const { index } of columns) label += `${label && ' '}${cells[index] ?? ''}`;
  return label.trim();
}
