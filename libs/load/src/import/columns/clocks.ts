/** The ways in which a row can tell its time: one stamp, a date and a time, calendar parts, or a count. */
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@app/core';
import { type Stamp, monthOf, parseNumber, parseStamp, stampOfNumber } from '@app/table';
import { END_WORDS, START_WORDS, TIME_WORDS, traitsOf } from '../vocabulary.js';
import { type Column, splitRange } from './frame.js';

/** A Monday, and the start of a year of 365 days. Files without dates begin here. */
export const UNDATED_START_MS = Date.UTC(2018, 0, 1);

export interface Clock {
  columns: Column[];
  /** Undefined if the row has no such time. */
  read(cells: readonly string[]): Stamp | undefined;
  /** `timeMs` is then not a time but the number of the period within its day. */
  numbered?: boolean;
  /** The time has no date, and runs on past 24 hours. */
  elapsed?: boolean;
  /** The other end, where the cell is a range. */
  until?: Clock;
}

const PERIOD_WORDS =
  /^(settlement |trading |time )?(period|interval|slot|half hour|hh|sp|quarter|periodo|viertelstunde)( (no|nr|number|index|id))?$/;
const HOUR_WORDS =
  /^(hour|hr|he|h|stunde|uur|heure|hora|ora|godzina)( (of day|ending|end|beginning|starting|start))?$/;
const PART_WORDS = {
  year: /^(year|yr|yyyy|jahr|jaar|annee|ano|anno)$/,
  month: /^(month|mo|monat|maand|mois|mes|mese)$/,
  day: /^(day|dy|dd|tag|dag|jour|dia|giorno)$/,
  minute: /^(minute|min|minuut|minuto)$/,
};
const ELAPSED_UNITS: [RegExp, number][] = [
  [/\b(ms|millis\w*)\b/, 1],
  [/\b(s|secs?|seconds?)\b/, SECOND_MS],
  [/\b(mins?|minutes?)\b/, MINUTE_MS],
  [/\b(h|hr|hours?|stunde)\b/, HOUR_MS],
];

/** Every clock that these columns can make. `forced` takes numbers for times whatever their heading. */
export function clocksOf(columns: Column[], forced: boolean): Clock[] {
  const stamped = columns.flatMap((column) => stampClock(column, forced) ?? []);
  const shapeOf = (clock: Clock) => {
    const stamps = clock.columns[0]?.samples.map((cell) => clock.read(alone(clock, cell))) ?? [];
    if (!stamps.some((stamp) => (stamp?.date?.dmy ?? 0) > 0 || (stamp?.date?.mdy ?? 0) > 0)) return 'time';
    return stamps.some((stamp) => stamp?.timeMs) ? 'full' : 'date';
  };
  const shapes = stamped.map(shapeOf);
  const [full = [], dates = [], times = []] = ['full', 'date', 'time'].map((shape) =>
    stamped.filter((_, i) => shapes[i] === shape),
  );
  const free = columns.filter((column) => !stamped.some((clock) => clock.columns[0] === column));
  if (times.length === 0) times.push(...countedTime(free));
  if (dates.length === 0) dates.push(...calendarDate(free));
  if (dates.length === 0)
    return full.length > 0
      ? full
      : times.some((time) => !time.columns.some(isNumeric))
        ? times
        : [...elapsed(free), ...times].slice(0, 1);
  return [...full, ...(times.length === 0 ? dates : times.map((time) => both(dateFor(time, dates), time)))];
}

/** Which end of an interval a clock's headings name, if any. */
export function sideOf(clock: Clock): 'start' | 'end' | undefined {
  const words = clock.columns.map((column) => column.words).join(' ');
  return START_WORDS.test(words) ? 'start' : END_WORDS.test(words) ? 'end' : undefined;
}

function isNumeric(column: Column): boolean {
  return column.kind === 'number';
}

function alone(clock: Clock, cell: string): string[] {
  return Object.assign([], { [clock.columns[0]?.index ?? 0]: cell });
}

function stampClock(column: Column, forced: boolean): Clock | undefined {
  const { index, samples } = column;
  const columns = [column];
  if (!forced && traitsOf(column.heading).unit) return undefined;
  if (column.kind === 'stamp') {
    if (!holdsRanges(samples)) return { columns, read: (cells) => parseStamp(cells[index] ?? '') };
    const end = (side: 0 | 1) => (cells: readonly string[]) =>
      parseStamp(splitRange(cells[index] ?? '')?.[side] ?? '');
    return { columns, read: end(0), until: { columns, read: end(1) } };
  }
  if (column.kind !== 'number') return undefined;
  const values = samples.map((cell) => parseNumber(cell)).filter((value) => !Number.isNaN(value));
  const named = forced || TIME_WORDS.test(column.words);
  const unheadedFirst = column.heading === '' && index === 0 && new Set(values).size > 1;
  if (!(named || unheadedFirst) || !values.every(stampOfNumber)) return undefined;
  return { columns, read: (cells) => stampOfNumber(parseNumber(cells[index] ?? '')) };
}

/** After a date, `00:00-01:00` may be a range or an offset. An offset hardly ever changes. */
function holdsRanges(samples: string[]): boolean {
  const ranges = samples.map(splitRange).filter((range) => range !== undefined);
  if (ranges.length < samples.length / 2) return false;
  return (
    !parseStamp(samples[0] ?? '')?.date ||
    new Set(ranges.map(([, to]) => to)).size > Math.min(2, ranges.length - 1)
  );
}

/** A time of day written as a number: hour and minute, a period's number, a fraction of the day, or 0930. */
function countedTime(columns: Column[]): Clock[] {
  const numeric = columns.filter(isNumeric);
  const hour = numeric.find(({ words }) => HOUR_WORDS.test(words));
  const minute = numeric.find(({ words }) => PART_WORDS.minute.test(words));
  const at = (cells: readonly string[], column: Column) => parseNumber(cells[column.index] ?? '');
  const timed = (timeMs: number) =>
    timeMs >= 0 && timeMs <= DAY_MS
      ? { date: undefined, timeMs: Math.round(timeMs), offsetMs: undefined }
      : undefined;
  if (hour && minute)
    return [
      {
        columns: [hour, minute],
        read: (cells) => timed(at(cells, hour) * HOUR_MS + at(cells, minute) * MINUTE_MS),
      },
    ];
  const time =
    hour ??
    numeric.find(({ words }) => PERIOD_WORDS.test(words)) ??
    numeric.find(({ words }) => /^(start |end )?(time|zeit|uhrzeit|tijd|hhmm)$/.test(words));
  if (!time) return [];
  const values = time.samples.map((cell) => parseNumber(cell)).filter((value) => !Number.isNaN(value));
  const scaled = (toMs: (value: number) => number) => [
    { columns: [time], read: (cells: readonly string[]) => timed(toMs(at(cells, time))) },
  ];
  if (!values.every(Number.isInteger)) {
    const unitMs = Math.max(...values) <= 1 && !hour ? DAY_MS : HOUR_MS;
    return scaled((value) => Math.round((value * unitMs) / SECOND_MS) * SECOND_MS);
  }
  if (values.some((value) => value >= 100) && values.every((value) => value % 100 < 60))
    return scaled((value) => Math.floor(value / 100) * HOUR_MS + (value % 100) * MINUTE_MS);
  if (new Set(values).size === 1) return [];
  return scaled((value) => (value <= 1500 ? value : NaN)).map((clock) => ({ ...clock, numbered: true }));
}

function calendarDate(columns: Column[]): Clock[] {
  const [year, month, day] = [PART_WORDS.year, PART_WORDS.month, PART_WORDS.day].map((name) =>
    columns.find(({ words }) => name.test(words)),
  );
  if (!month || day?.kind !== 'number') return [];
  const undatedYear = String(new Date(UNDATED_START_MS).getUTCFullYear());
  const read = (cells: readonly string[]) => {
    const monthText = cells[month.index] ?? '';
    const yearText = year ? (cells[year.index] ?? '') : undatedYear;
    const wholeYear = yearText.length === 2 ? `20${yearText}` : yearText;
    return parseStamp(
      `${wholeYear}-${/^\d/.test(monthText) ? monthText : (monthOf(monthText) ?? '')}-${cells[day.index] ?? ''}`,
    );
  };
  return [{ columns: [...(year ? [year] : []), month, day], read }];
}

/** A count of seconds, minutes or hours from the start of a test. Hours counted from 1 begin at 0. */
function elapsed(columns: Column[]): Clock[] {
  for (const column of columns.filter(isNumeric)) {
    const unitMs = ELAPSED_UNITS.find(([name]) => name.test(column.words))?.[1];
    const values = column.samples.map((cell) => parseNumber(cell));
    const rising = !values.some((value, i) => value <= (values[i - 1] ?? -1));
    if (unitMs === undefined || !rising || traitsOf(column.heading).unit) continue;
    const origin = values[0] === 1 && values[1] === 2 ? 1 : 0;
    const read = (cells: readonly string[]) => {
      const timeMs = Math.round((parseNumber(cells[column.index] ?? '') - origin) * unitMs);
      return timeMs >= 0 && timeMs < 36_500 * DAY_MS
        ? { date: undefined, timeMs, offsetMs: undefined }
        : undefined;
    };
    return [{ columns: [column], read, elapsed: true }];
  }
  return [];
}

/** The date on the same side of the interval, else the nearest column. */
function dateFor(time: Clock, dates: Clock[]): Clock {
  const distance = (date: Clock) =>
    (sideOf(date) === sideOf(time) ? 0 : 1e4) +
    Math.abs((date.columns[0]?.index ?? 0) + 0.1 - (time.columns[0]?.index ?? 0));
  return dates.reduce((best, date) => (distance(date) < distance(best) ? date : best));
}

function both(date: Clock, time: Clock): Clock {
  let lastDay: Stamp['date'];
  return {
    ...time,
    columns: [...date.columns, ...time.columns],
    read(cells) {
      // A merged cell gives the date only in the first row of its day.
      const merged = cells[date.columns[0]?.index ?? 0] === '';
      const [day, clock] = [merged ? lastDay : (lastDay = date.read(cells)?.date), time.read(cells)];
      return day && clock && { date: day, timeMs: clock.timeMs, offsetMs: clock.offsetMs };
    },
  };
}
