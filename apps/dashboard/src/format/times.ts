/** Times in a named zone, written year first and on a 24-hour clock so that no reader takes them amiss. */
import { NONE } from './numbers';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const formats = new Map<string, Intl.DateTimeFormat>();

/** `2026-03-10 06:15:00`. */
export function dateTime(time: number | string | null, zone: string): string {
  const timeMs = typeof time === 'string' ? Date.parse(time) : time;
  if (timeMs === null || Number.isNaN(timeMs)) return NONE;
  return new Date(localMs(timeMs, zone)).toISOString().slice(0, 19).replace('T', ' ');
}

/** `2026-03-10 06:15`. */
export function dateMinute(time: number | string | null, zone: string): string {
  return dateTime(time, zone).slice(0, 16);
}

/** `2026-03-10 06:15 – 06:30`. The second date stands only if it is another. */
export function timeSpan(fromMs: number, toMs: number, zone: string): string {
  const [from, to] = [dateMinute(fromMs, zone), dateMinute(toMs, zone)];
  return `${from} – ${to.startsWith(from.slice(0, 10)) ? to.slice(11) : to}`;
}

/** `Tue 10 Mar`, for a date such as 2026-03-10. */
export function dayName(date: string): string {
  const [weekday = '', day = '', month = ''] = new Date(date).toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}

export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
}

/** The first instant of a date in a zone, also where the clocks change at midnight. */
export function startOfDay(date: string, zone: string): number {
  const midnightMs = Date.parse(date);
  const candidates = [-DAY_MS, DAY_MS].map((shiftMs) => {
    const nearMs = midnightMs + shiftMs;
    return midnightMs - (localMs(nearMs, zone) - nearMs);
  });
  return Math.min(...candidates.filter((timeMs) => localMs(timeMs, zone) >= midnightMs));
}

/** The range `from < end <= to` that holds the days from `first` to `last`. An empty date leaves that side open. */
export function rangeOfDays(first: string | undefined, last: string | undefined, zone: string) {
  const isDate = (text = ''): text is string =>
    /^[12]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text));
  return {
    from: isDate(first) ? iso(startOfDay(first, zone)) : undefined,
    to: isDate(last) ? iso(startOfDay(addDays(last, 1), zone)) : undefined,
  };
}

export function iso(timeMs: number): string {
  return new Date(timeMs).toISOString().replace('.000Z', 'Z');
}

/** The zone's wall-clock reading, to the second, counted as if it were UTC. */
function localMs(timeMs: number, zone: string): number {
  let format = formats.get(zone);
  if (!format) {
    const numeric = 'numeric';
    const date = { year: numeric, month: numeric, day: numeric } as const;
    const time = { hour: numeric, minute: numeric, second: numeric, hourCycle: 'h23' } as const;
    formats.set(zone, (format = new Intl.DateTimeFormat('en-US', { ...date, ...time, timeZone: zone })));
  }
  const [month = 1, day, year = 0, hour, minute, second] = format.format(timeMs).split(/\D+/).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute, second);
}
