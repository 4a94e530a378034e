/** Calendar dates in any common spelling, and the choice between day first and month first. */
import { DAY_MS } from '@app/core';
import { headingKey } from './header.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** Midnight of a date in local milliseconds, read in each order; NaN where it cannot be read so. */
export type DateReadings = Readonly<Record<DateOrder, number>> & { readonly text: string };

const LANGUAGES = ['en', 'de', 'fr', 'nl', 'es', 'it', 'pt', 'sv', 'da', 'nb', 'pl', 'de-AT'];
let monthNames: Map<string, number> | undefined;
let weekdayNames: Map<string, number> | undefined;

export function parseDate(text: string): DateReadings | undefined {
  const readings = readingsOf(text);
  return readings && !Object.values(readings).every(Number.isNaN) ? { ...readings, text } : undefined;
}

/**
 * The order in which to read a table's dates, given as they follow each other. `certain` is false if other
 * orders give valid dates too, and this one only gives closer ones. Undefined if nothing tells.
 */
export function chooseDateOrder(
  dates: readonly DateReadings[],
): { order: DateOrder; certain: boolean } | undefined {
  const scores = (['dmy', 'mdy', 'ymd'] as const).map((order) => {
    const valid = dates.map((date) => date[order]).filter((dayMs) => !Number.isNaN(dayMs));
    const travelMs = valid.reduce((total, dayMs, i) => total + Math.abs(dayMs - (valid[i - 1] ?? dayMs)), 0);
    return { order, valid: valid.length, travelMs };
  });
  const [best, ...others] = scores.sort((a, b) => b.valid - a.valid || a.travelMs - b.travelMs);
  if (!best) return undefined;
  const rivals = others.filter(
    ({ order, valid }) =>
      valid === best.valid && dates.some((date) => !Object.is(date[order], date[best.order])),
  );
  if (rivals.length === 0) return { order: best.order, certain: true };
  if (rivals.every(({ travelMs }) => travelMs > 2 * best.travelMs))
    return { order: best.order, certain: false };
  // Nobody writes the month first with dots.
  const dayFirst = [best, ...rivals].some(({ order }) => order === 'dmy');
  return dayFirst && dates.every((date) => date.text.includes('.'))
    ? { order: 'dmy', certain: true }
    : undefined;
}

/** 1 to 12 for a month's name, whole or cut short, in one of the main European languages. */
export function monthOf(name: string): number | undefined {
  monthNames ??= namesOf('month', 12, (month) => Date.UTC(2024, month - 1, 15))
    .set('mrz', 3)
    .set('mrt', 3);
  return monthNames.get(headingKey(name));
}

/** Likewise 1 for Monday to 7 for Sunday. */
export function weekdayNamed(name: string): number | undefined {
  weekdayNames ??= namesOf('weekday', 7, (day) => Date.UTC(2024, 0, day));
  return weekdayNames.get(headingKey(name));
}

/** Every start of a name, of two letters or more for a weekday and three for a month. The first language wins. */
function namesOf(part: 'month' | 'weekday', count: number, instantOf: (n: number) => number) {
  const names = new Map<string, number>();
  for (const language of LANGUAGES) {
    const format = new Intl.DateTimeFormat(language, { [part]: 'long', timeZone: 'UTC' });
    for (let n = 1; n <= count; n++) {
      const name = headingKey(format.format(instantOf(n)));
      for (let length = part === 'month' ? 3 : 2; length <= name.length; length++)
        if (!names.has(name.slice(0, length))) names.set(name.slice(0, length), n);
    }
  }
  return names;
}

function readingsOf(text: string): Record<DateOrder, number> | undefined {
  const tokens = text.match(/\d+|\p{L}+/gu) ?? [];
  const numbers = tokens.filter((token) => /^\d/.test(token));
  const words = tokens.filter((token) => !/^(\d+|st|nd|rd|th|de|of|at|um|[年月日])$/i.test(token));
  const [a = '', b = '', c = ''] = numbers;
  // A month stands for its first day.
  if (/^\d{4}-\d\d$/.test(text)) return same(dayMsOf(a, b, '1'));
  if (/^\p{L}+\.?[ -]\d{4}$/u.test(text)) return same(dayMsOf(a, monthOf(words[0] ?? '') ?? 0, '1'));
  if (numbers.length === 2) {
    const month = monthOf(words.pop() ?? '');
    if (month === undefined || !words.every(weekdayNamed)) return undefined;
    return same(a.length === 4 ? dayMsOf(a, month, b) : dayMsOf(b, month, a));
  }
  if (!words.every(weekdayNamed)) return undefined;
  if (numbers.length === 1 && a.length === 8) return same(dayMsOf(a.slice(0, 4), a.slice(4, 6), a.slice(6)));
  if (numbers.length !== 3 || !/\d\D+\d+\D+\d/.test(text) || /\d,\d/.test(text)) return undefined;
  if (a.length === 4) return same(dayMsOf(a, b, c));
  return { dmy: dayMsOf(c, b, a), mdy: dayMsOf(c, a, b), ymd: c.length <= 2 ? dayMsOf(a, b, c) : NaN };
}

export function same(dayMs: number): Record<DateOrder, number> {
  return { dmy: dayMs, mdy: dayMs, ymd: dayMs };
}

function dayMsOf(yearText: string, monthText: string | number, dayText: string): number {
  const [written, month, day] = [Number(yearText), Number(monthText), Number(dayText)];
  const year = yearText.length === 2 ? written + (written < 70 ? 2000 : 1900) : written;
  if (year < 1899 || year > 2200 || month < 1 || month > 12 || day < 1) return NaN;
  const dayMs = Date.UTC(year, month - 1, day);
  return dayMs + DAY_MS <= Date.UTC(year, month, 1) ? dayMs : NaN;
}
