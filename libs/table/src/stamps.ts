/** Time stamps in any common spelling: a date, a time of day, or both, perhaps with an offset. */
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@app/core';
import { type DateReadings, parseDate, same } from './dates.js';

/** The local time is `date[order] + timeMs`; less `offsetMs` it is UTC. Neighbours with one date share its object. */
export interface Stamp {
  date: DateReadings | undefined;
  /** Since midnight; 24:00 is allowed. */
  timeMs: number | undefined;
  offsetMs: number | undefined;
}

/** In hours. Names with more than one meaning, such as IST, are left out; CST is taken as the American one. */
// prettier-ignore
const OFFSETS: Record<string, number> = {
  Z: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, MEZ: 1, CEST: 2, MESZ: 2, EET: 2, EEST: 3,
  EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7,
  AWST: 8, JST: 9, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13,
};

const CLOCK_START =
  /\d\d?[:h]\d\d|(?<!\d)\d\d? ?[ap]\.?m\b|(?<=\d{4},? |^)\d\d\.\d\d\.\d\d$(?<=\d{4}.{9,10})|(?<=\d{4},? )\d\d?\.\d\d$/i;
const CLOCK = /^(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)([.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|uhr|h)? ?(.*)$/i;
const COMPACT = /^(\d{8})[T _-]?(\d\d)(\d\d)(\d\d)?(\.\d+)?(Z|[+-]\d[\d:]+)?$/;
const OFFSET = /^(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?$/i;
const MAX_LENGTH = 80;
const MAX_REMEMBERED = 100_000;

type Clock = Pick<Stamp, 'timeMs' | 'offsetMs'>;
const dates = new Map<string, DateReadings | undefined>();
const clocks = new Map<string, Clock | undefined>();

/** Undefined for anything else. Bare numbers are for `stampOfNumber`, except for the likes of 20260131. */
export function parseStamp(text: string): Stamp | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  return parseTidy(text) ?? parseTidy(tidied(text));
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970 (1973 to 2100), or a spreadsheet's day number. */
export function stampOfNumber(value: number): Stamp | undefined {
  if (value >= 20_000 && value < 73_050) return stampAt(Math.round((value - 25_569) * 86_400) * SECOND_MS);
  const perMs = [1e-3, 1, 1e3, 1e6].find((unit) => value / unit >= 1e11 && value / unit < 4.1e12);
  return perMs === undefined ? undefined : stampAt(Math.round(value / perMs), 0);
}

let numberedDate: DateReadings | undefined;

function stampAt(localMs: number, offsetMs?: number): Stamp {
  const timeMs = localMs % DAY_MS;
  if (numberedDate?.ymd !== localMs - timeMs) numberedDate = { ...same(localMs - timeMs), text: '' };
  return { date: numberedDate, timeMs, offsetMs };
}

function parseTidy(text: string): Stamp | undefined {
  const at = text.search(CLOCK_START);
  const clock =
    at < 0 ? { timeMs: undefined, offsetMs: undefined } : remember(clocks, text.slice(at), parseClock);
  if (!clock) return undefined;
  const date = at === 0 ? undefined : remember(dates, at < 0 ? text : text.slice(0, at), parseDatePart);
  return at === 0 || date ? { date, timeMs: clock.timeMs, offsetMs: clock.offsetMs } : undefined;
}

/** A table's dates and clock times come round again and again, and parsing them is most of the work of reading it. */
function remember<Value>(known: Map<string, Value>, text: string, parse: (text: string) => Value): Value {
  const value = known.get(text);
  if (value !== undefined) return value;
  if (known.size >= MAX_REMEMBERED) known.clear();
  // A copy, because a slice would keep the whole piece of the file alive.
  const own = Buffer.from(text).toString();
  const parsed = parse(own);
  known.set(own, parsed);
  return parsed;
}

function parseDatePart(text: string): DateReadings | undefined {
  return parseDate(text.replace(/(?<=\d)T$/i, '').trim());
}

function parseClock(text: string): Clock | undefined {
  const [, hours, minutes = '0', seconds = '0', fraction = '', half, zone = ''] = CLOCK.exec(text) ?? [];
  if (hours === undefined || Number(minutes) > 59 || Number(seconds) > 60 || (half && Number(hours) > 12))
    return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const secondsMs = Math.round(Number(seconds + fraction.replace(',', '.')) * SECOND_MS);
  const timeMs = hour * HOUR_MS + Number(minutes) * MINUTE_MS + secondsMs;
  const offsetMs = zone === '' ? undefined : offsetMsOf(zone);
  return timeMs > DAY_MS || Number.isNaN(offsetMs) ? undefined : { timeMs, offsetMs };
}

function offsetMsOf(zone: string): number {
  const bare = zone.replace(/(?<=\d|Z) ?(\[.*\]|\(.*\)|[A-Z]{3,4})$/, '').replace(/^\((.*)\)$/, '$1');
  const [, sign, hours, minutes = '0'] = OFFSET.exec(bare) ?? [];
  if (sign === undefined) return (OFFSETS[bare.toUpperCase()] ?? NaN) * HOUR_MS;
  const sizeMs = Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS;
  return sizeMs > 14 * HOUR_MS ? NaN : sign === '-' ? 0 - sizeMs : sizeMs;
}

/** Full-width digits, odd spaces and dashes, the German hours 2A and 2B, no separators, and the time before the date or the year. */
function tidied(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/\s+/g, ' ')
    .replace(/[−–]/g, '-')
    .trim()
    .replace(/^'/, '')
    .replace(/(?<=\b0?2)[AB](?=:\d\d)/, '')
    .replace(
      COMPACT,
      (...[, day, hour, minute, second = '00', fraction = '', zone = '']: (string | undefined)[]) =>
        [day, ' ', hour, ':', minute, ':', second, fraction, zone].join(''),
    )
    .replace(/^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.*\d{4}.*)$/i, '$2 $1')
    .replace(/^(.*\p{L}{3} \d\d?) (\d\d:\d\d:\d\d(?: [A-Z]+)?) (\d{4})$/u, '$1 $3 $2');
}
