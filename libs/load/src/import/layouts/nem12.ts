/** Australia's NEM12: a 200 record names a channel, and each 300 record after it holds a day. */
import { DAY_MS, MINUTE_MS, counted, isoTime, quoted } from '@app/core';
import { type Row, parseStamp } from '@app/table';
import { type Attempt, unreadable } from '../attempt.js';
import { type Channel, MAX_VALUES, NumberList, type Role, tooMany } from '../channel.js';
import { CellReader } from '../columns/cells.js';
import { LocalTime } from '../local-time.js';
import { MeterFilter } from '../tracks.js';
import { traitsOf } from '../vocabulary.js';
import type { RowReader } from './rows.js';

/** Market time: ten hours ahead of UTC all year. */
const MARKET_ZONE = 'Australia/Brisbane';
/** By the first letter of the suffix. E is taken from the grid and B is fed in; Q and K are their reactive kin. */
const ROLES: Record<string, Role> = { E: 'import', B: 'export', Q: 'reactive', K: 'reactive', V: 'voltage' };
const QUALITY = /^[AEFNSV](\d\d)?$/i;

export function isNem12(head: readonly Row[]): boolean {
  const at = head.findIndex(({ cells }) => cells[0] === '200' && /^[A-Z]\w$/i.test(cells[4] ?? ''));
  return (
    head.some(({ cells }) => cells[0] === '100' && /^NEM1[23]$/i.test(cells[1] ?? '')) ||
    (at >= 0 && head[at + 1]?.cells[0] === '300')
  );
}

interface Stream {
  suffix: string;
  unit: string;
  role: Role;
  days: Map<number, Float64Array>;
}

export class Nem12 implements RowReader {
  private readonly streams = new Map<string, Stream>();
  private readonly cells: CellReader;
  private readonly meters: MeterFilter;
  private current: { stream: Stream; periods: number } | undefined;
  private day: Float64Array | undefined;
  private count = 0;
  private readonly repeated = new Set<number>();

  constructor(private readonly attempt: Attempt) {
    this.cells = new CellReader(attempt);
    this.meters = new MeterFilter(attempt);
  }

  add(row: Row): void {
    const [record, first = '', last = '', quality = ''] = row.cells.slice(0, 4).map(whole);
    if (record === '200') this.begin(row);
    else if (record === '300') this.addDay(row);
    else if (record === '400' && /^N/i.test(quality)) this.day?.fill(NaN, Number(first) - 1, Number(last));
    else if (record === '250')
      throw unreadable('the file is NEM13, which holds register readings; ask for NEM12 interval data');
  }

  finish(): Channel[] {
    this.meters.finish(this.count > 0);
    this.cells.finish(this.count);
    const [firstMs] = this.repeated;
    if (firstMs !== undefined)
      this.attempt.warn(
        `The file gives ${counted(this.repeated.size, 'day')} twice, first ${isoTime(firstMs).slice(0, 10)}; the later record is used.`,
      );
    const local = new LocalTime(this.attempt, MARKET_ZONE);
    return [...this.streams.values()].map(({ suffix, unit, role, days }) => {
      const [starts, ends, values] = [new NumberList(), new NumberList(), new NumberList()];
      for (const [dayMs, day] of [...days].sort((a, b) => a[0] - b[0])) {
        const midnightMs = dayMs - local.zone.spanAt(dayMs).standardOffsetMs;
        day.forEach((value, i) => {
          starts.push(midnightMs + (i * DAY_MS) / day.length);
          ends.push(midnightMs + ((i + 1) * DAY_MS) / day.length);
          values.push(value);
        });
      }
      const traits = {
        ...traitsOf(unit),
        direction: suffix.startsWith('K') ? ('export' as const) : undefined,
      };
      const meaning = traits.unit?.energy === false ? 'mean-power' : 'energy';
      return {
        name: suffix,
        role,
        traits,
        meaning,
        stamp: 'start',
        timesMs: starts.view(),
        endsMs: ends.view(),
        values: values.view(),
      };
    });
  }

  private begin({ cells, line }: Row): void {
    const [, nmi = '', , , written = '', , , unit = '', minutes = ''] = cells;
    const suffix = written.toUpperCase();
    this.current = this.day = undefined;
    if (!this.meters.takes(nmi)) return;
    const role = this.roleOf(suffix);
    if (!role) return;
    const periods = DAY_MS / MINUTE_MS / Number(minutes);
    if (!Number.isInteger(periods) || periods < 1 || periods > 1440)
      throw unreadable(
        `line ${line} gives ${quoted(minutes)} as the interval length, which must be minutes that divide a day`,
      );
    const key = `${suffix} ${unit.toLowerCase()}`;
    const stream = this.streams.get(key) ?? { suffix, unit, role, days: new Map<number, Float64Array>() };
    this.streams.set(key, stream);
    this.current = { stream, periods };
  }

  private roleOf(suffix: string): Role | undefined {
    const asked = (['import', 'export'] as const).map((role) => ({
      role,
      suffixes: this.attempt.options[`${role}Channel`],
    }));
    const named = asked.find(({ suffixes = [] }) =>
      [suffixes].flat().some((name) => name.toUpperCase() === suffix),
    );
    const usual = ROLES[suffix.charAt(0)];
    if (!named && !usual)
      this.attempt.warn(`Left out channel ${quoted(suffix)}, which is neither energy nor voltage.`);
    return (
      named?.role ?? (asked.some(({ role, suffixes }) => role === usual && suffixes) ? undefined : usual)
    );
  }

  private addDay({ cells, line }: Row): void {
    if (!this.current) return;
    const { stream, periods } = this.current;
    const date = parseStamp(whole(cells[1] ?? ''))?.date;
    if (!date)
      throw unreadable(`line ${line} has ${quoted(cells[1] ?? '')} where a date such as 20260131 belongs`);
    const qualityAt = cells.findIndex((cell) => QUALITY.test(cell));
    const count = (qualityAt < 0 ? cells.length : qualityAt) - 2;
    if (count !== periods)
      throw unreadable(
        `line ${line} has ${counted(count, 'value')}, where its interval length calls for ${periods}`,
      );
    if ((this.count += periods) > 4 * MAX_VALUES) throw tooMany();
    this.day = Float64Array.from(cells.slice(2, 2 + periods), (cell) => this.cells.number(cell, line));
    if (/^N/i.test(cells[qualityAt] ?? '')) this.day.fill(NaN);
    const dayMs = this.cells.dayMs(date);
    if (stream.days.has(dayMs)) this.repeated.add(dayMs);
    if (!Number.isNaN(dayMs)) stream.days.set(dayMs, this.day);
  }
}

/** A data frame writes 300 as 300.0. */
function whole(cell: string): string {
  return cell.replace(/\.0+$/, '');
}
