/** A table of typical days, by month or season and by kind of day, laid out over a year. */
import { DAY_MS, isoTime } from '@app/core';
import { type Row, monthOf, parseStamp, weekdayNamed } from '@app/table';
import { weekdayOf } from '../../models/calendar.js';
import { type Attempt, ambiguous, option, unreadable } from '../attempt.js';
import { type Channel, NumberList } from '../channel.js';
import { CellReader } from '../columns/cells.js';
import { type Column, type Frame, columnsNamed } from '../columns/frame.js';
import { valueColumnsOf } from '../columns/value-columns.js';
import { LocalTime } from '../local-time.js';
import { type Traits, traitsOf, wordsOf } from '../vocabulary.js';
import { dayStartsOf, timeOfDay } from './days.js';
import { type RowReader, labelOf } from './rows.js';

const MAX_ROWS = 200_000;

/** When a typical day applies. What is not given does not matter. */
interface When {
  month?: number;
  season?: string;
  /** Monday is 1. Public holidays are not known, and count as their weekday. */
  weekdays?: number[];
}

const SEASONS: [string, RegExp][] = [
  ['winter', /^(winter|hiver|inverno|invierno)$/],
  ['summer', /^(summer|sommer|zomer|ete|estate|verano)$/],
  ['spring', /^(spring|fruhling|lente|printemps)$/],
  ['autumn', /^(autumn|fall|herbst|herfst|automne)$/],
  ['transition', /^(transition|ubergang|uebergang|shoulder)/],
];
const DAY_KINDS: [number[], RegExp][] = [
  [[1, 2, 3, 4, 5], /^(wt|wd|weekdays?|workdays?|working|werktage?|werkdag|wochentag|semaine)$/],
  [[6, 7], /^(we|weekends?|wochenende)$/],
  [[7], /^ft$/],
];

export interface TypicalTable {
  time: Column;
  /** Wide: a column for each typical day. Long: columns that say which day a row belongs to. */
  wide: Column[];
  keys: Column[];
}

export function typicalTableOf(frame: Frame, attempt: Attempt): TypicalTable | undefined {
  const dummyDates = attempt.preset?.name === 'bdew-1999' || attempt.options.layout === 'typical-days';
  const stamps = frame.columns.filter(({ kind }) => kind === 'stamp');
  if (!dummyDates && stamps.some(({ samples }) => parseStamp(samples[0] ?? '')?.date)) return undefined;
  const time =
    stamps[0] ??
    frame.columns.find(
      ({ words, kind }) => kind === 'number' && /^(hour|stunde|uur|heure|hora)$/.test(words),
    );
  if (!time || frame.columns.some(({ words, kind }) => kind === 'number' && /^(day|tag|date)$/.test(words)))
    return undefined;
  const others = frame.columns.filter((column) => column !== time);
  const isKey = (column: Column) =>
    column.kind === 'number'
      ? /^(month|monat|weekday|wochentag)$/.test(column.words)
      : column.samples.length > 0 && column.samples.every((cell) => whenOf(cell));
  const keys = others
    .filter(isKey)
    .filter(({ kind, samples }) => kind === 'text' || samples.every((cell) => /^\d\d?$/.test(cell)));
  const wide = others.filter(
    (column) => column.kind === 'number' && !keys.includes(column) && whenOf(column.heading),
  );
  return wide.length > 1 ? { time, wide, keys: [] } : keys.length > 0 ? { time, wide: [], keys } : undefined;
}

interface TypicalDay {
  when: When;
  times: { timeMs: number; range: boolean }[];
  values: number[];
}

export class TypicalDays implements RowReader {
  private readonly days = new Map<string, TypicalDay>();
  private readonly cells: CellReader;
  private readonly value: { index: number; name: string; traits: Traits };
  private rows = 0;

  constructor(
    frame: Frame,
    private readonly table: TypicalTable,
    private readonly attempt: Attempt,
  ) {
    this.cells = new CellReader(attempt);
    this.value = this.valueColumnOf(frame);
    attempt.findings.timeColumns = [table.time, ...table.keys].map(({ name }) => name);
  }

  add(row: Row): void {
    const { time, wide, keys } = this.table;
    const cell = row.cells[time.index] ?? '';
    const at = timeOfDay(
      time.kind === 'number' ? `${cell}:00` : cell.replace(/^\S+[ T](?=\d\d?:)(?<=\d{4}.{4,7})/, ''),
    );
    if (!at) {
      this.cells.skip(row);
      return;
    }
    if (++this.rows > MAX_ROWS) throw unreadable(`a table of typical days may have at most ${MAX_ROWS} rows`);
    const put = (key: string, when: () => When | undefined, index: number) => {
      const day = this.days.get(key) ?? { when: when() ?? {}, times: [], values: [] };
      this.days.set(key, day);
      day.times.push(at);
      day.values.push(this.cells.number(row.cells[index] ?? '', row.line));
    };
    for (const { heading, index } of wide) put(heading, () => whenOf(heading), index);
    if (keys.length > 0) put(labelOf(row.cells, keys), () => whenOfKeys(row.cells, keys), this.value.index);
  }

  finish(): Channel[] {
    const { attempt } = this;
    this.cells.finish(this.rows);
    const local = new LocalTime(attempt);
    const firstMs = local.undatedStartMs - (local.undatedStartMs % DAY_MS);
    const dynamic = this.takesDayFactor();
    const [timesMs, endsMs, values] = [new NumberList(), new NumberList(), new NumberList()];
    const grids = new Map([...this.days.values()].map((day) => [day, dayStartsOf(day.times, attempt)]));
    for (let dayMs = firstMs; dayMs < firstMs + 365 * DAY_MS; dayMs += DAY_MS) {
      const day = this.dayFor(dayMs);
      const { startsMs = [], stepMs = 0 } = grids.get(day) ?? {};
      const factor = dynamic ? bdewDayFactor(dayMs) : 1;
      for (const [i, startMs] of startsMs.entries())
        for (const instantMs of local.zone.instantsOf(dayMs + startMs)) {
          timesMs.push(instantMs);
          endsMs.push(instantMs + stepMs);
          values.push(factor * (day.values[i] ?? NaN));
        }
    }
    if (attempt.options.annualKWh === undefined && attempt.preset)
      attempt.warn(
        `The table is a shape, at its publisher's scale; to size it give ${option('annualKWh', '3500')}.`,
      );
    const { name, traits } = this.value;
    const role = traits.direction ?? 'import';
    return [
      {
        name,
        role,
        traits,
        stamp: 'start',
        timesMs: timesMs.view(),
        endsMs: endsMs.view(),
        values: values.view(),
      },
    ];
  }

  private valueColumnOf(frame: Frame): { index: number; name: string; traits: Traits } {
    const { time, wide, keys } = this.table;
    if (wide.length > 0) {
      const unit = frame.columns.map(({ heading }) => traitsOf(heading).unit).find((found) => found);
      return { index: 0, name: `${wide.length} typical days`, traits: { ...traitsOf(''), unit } };
    }
    const free = frame.columns.filter((column) => column !== time && !keys.includes(column));
    const { options, preset } = this.attempt;
    const household =
      preset?.name === 'bdew-1999' &&
      options.importColumn === undefined &&
      free.find(({ words }) => words === 'h0');
    if (household)
      this.attempt.warn(`Read the household profile, h0; for another give ${option('importColumn')}.`);
    const [asked] =
      options.importColumn === undefined ? [] : columnsNamed(frame, 'importColumn', options.importColumn);
    const column = asked ?? household;
    if (column) return { ...column, traits: traitsOf(column.heading) };
    const [guessed] = valueColumnsOf(frame, free, this.attempt);
    if (!guessed) throw ambiguous('no column holds the load', 'importColumn');
    return guessed;
  }

  /** BDEW's household profiles take the factor. Its 2025 tables do not say which they are, but homes use most on Sundays. */
  private takesDayFactor(): boolean {
    const { options, preset, findings } = this.attempt;
    const useOn = (weekday: number) =>
      [...this.days.values()]
        .filter(({ when }) => when.weekdays?.includes(weekday))
        .flatMap(({ values }) => values)
        .reduce((total, value) => total + (value || 0), 0);
    const household =
      preset?.name === 'bdew-2025'
        ? useOn(7) > 1.05 * useOn(3)
        : preset?.name === 'bdew-1999' && /^h0$/i.test(this.value.name);
    findings.dayFactor = options.dayFactor ?? (household ? 'bdew' : 'none');
    return findings.dayFactor === 'bdew';
  }

  private dayFor(dayMs: number): TypicalDay {
    const days = [...this.days.values()];
    const [month, weekday] = [new Date(dayMs).getUTCMonth() + 1, weekdayOf(dayMs / DAY_MS) + 1];
    const season = seasonOf(dayMs, new Set(days.map(({ when }) => when.season)));
    const day = days.find(
      ({ when }) =>
        (when.month ?? month) === month &&
        (when.season ?? season) === season &&
        (when.weekdays?.includes(weekday) ?? true),
    );
    if (day) return day;
    const name = new Date(dayMs)
      .toLocaleDateString('en', { weekday: 'long', month: 'long', timeZone: 'UTC' })
      .split(' ');
    throw unreadable(`the table of typical days has none for a ${name[1] ?? ''} in ${name[0] ?? ''}`);
  }
}

function whenOf(label: string): When | undefined {
  const when: When = {};
  for (const word of wordsOf(label).split(' ')) {
    const season = SEASONS.find(([, names]) => names.test(word))?.[0];
    const [month, weekday] = [monthOf(word), weekdayNamed(word)];
    const weekdays = DAY_KINDS.find(([, names]) => names.test(word))?.[0] ?? (weekday && [weekday]);
    if (season) when.season = season;
    else if (month) when.month = month;
    else if (weekdays) when.weekdays = /^mo\w* (to )?fr/.test(wordsOf(label)) ? [1, 2, 3, 4, 5] : weekdays;
  }
  return Object.keys(when).length > 0 ? when : undefined;
}

function whenOfKeys(cells: readonly string[], keys: Column[]): When {
  const whens = keys.map(({ index, kind, words, samples }): When | undefined => {
    const cell = cells[index] ?? '';
    if (kind !== 'number') return whenOf(cell);
    return words.startsWith('mon')
      ? { month: Number(cell) }
      : { weekdays: [Number(cell) + (samples.includes('0') ? 1 : 0)] };
  });
  return whens.reduce<When>((all, when) => ({ ...all, ...when }), {});
}

/** BDEW's three seasons if the table has a transition, else four by month, else two halves. */
function seasonOf(dayMs: number, seasons: Set<string | undefined>): string {
  const date = isoTime(dayMs).slice(5, 10);
  const within = (from: string, to: string) => date >= from && date <= to;
  if (seasons.has('transition'))
    return within('05-15', '09-14') ? 'summer' : within('03-21', '10-31') ? 'transition' : 'winter';
  if (!seasons.has('spring')) return within('04-01', '09-30') ? 'summer' : 'winter';
  return within('03-01', '05-31')
    ? 'spring'
    : within('06-01', '08-31')
      ? 'summer'
      : within('09-01', '11-30')
        ? 'autumn'
        : 'winter';
}

/** BDEW's polynomial in the day of the year. */
function bdewDayFactor(dayMs: number): number {
  const day = (dayMs - Date.UTC(new Date(dayMs).getUTCFullYear(), 0, 0)) / DAY_MS;
  return -3.92e-10 * day ** 4 + 3.2e-7 * day ** 3 - 7.02e-5 * day ** 2 + 0.0021 * day + 1.24;
}
