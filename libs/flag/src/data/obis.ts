/** OBIS codes, `A-B:C.D.E*F`, which meters shorten in many ways. An id need not be one. */
import type { DataValue } from './types.js';

const OBIS =
  /^(?:(?:(\d{1,3})-)?(\d{1,3}):)?(\d{1,3}|[CFLP])\.(\d{1,3}|[CFLP])(?:\.(\d{1,3}))?([*&]\d{1,3})?$/;
const LETTERS: Record<string, string> = { 96: 'C', 97: 'F', 98: 'L', 99: 'P' };
/** Quantities 1 to 80 as demand, present value, register or energy per period. */
const MEASUREMENT = /^(?:[1-7]?\d|80)(?<!^0)\.(?:[24-9]|29)\.\d+(?:[*&]\d+)?$/;

/** A fleet uses few ids, and asks for them millions of times. */
const known = new Map<string, string | null>();
const MAX_KNOWN = 4096;
const MAX_ID_LENGTH = 24;

/**
 * One spelling for each code: `1-0:1.8.0*255` and `1.8` give `1.8.0`, and `0-0:96.1.0` gives `C.1.0`. A billing
 * suffix stays, and so does the prefix of another medium or channel. Undefined for an id that is not OBIS.
 */
export function shortObis(id: string): string | undefined {
  if (id.length > MAX_ID_LENGTH) return undefined;
  let short = known.get(id);
  if (short === undefined) {
    if (known.size === MAX_KNOWN) known.clear();
    // A slice of a telegram would keep the whole telegram in memory.
    const copy = Buffer.from(id).toString();
    known.set(copy, (short = shorten(copy)));
  }
  return short ?? undefined;
}

/** The first good value of a code, however the meter spells it. */
export function findValue(values: readonly DataValue[], obis: string): DataValue | undefined {
  const wanted = shortObis(obis) ?? obis;
  const find = (code: string) =>
    values.find(({ id, error }) => !error && (id === code || shortObis(id) === code));
  // Some meters mark the current value as billing period 00.
  return find(wanted) ?? find(`${wanted}*00`);
}

export function isSameId(a: string, b: string): boolean {
  return a === b || (shortObis(a) ?? a) === (shortObis(b) ?? b);
}

export function isMeasurement(id: string): boolean {
  return MEASUREMENT.test(shortObis(id) ?? '');
}

function shorten(id: string): string | null {
  const [, a = '1', b = '0', c, d, e = '0', f = ''] = OBIS.exec(id) ?? [];
  if (c === undefined || d === undefined) return null;
  const ownChannel = Number(a) <= 1 && Number(b) <= Number(a);
  const prefix = ownChannel ? '' : `${Number(a)}-${Number(b)}:`;
  const suffix = f === '*255' ? '' : f.replace(/(?<=^.)\d$/, '0$&');
  return prefix + shortenCde(plain(c), plain(d), plain(e)) + suffix;
}

function shortenCde(c: string, d: string, e: string): string {
  const group = LETTERS[c] ?? c;
  if (group === 'F' && (d === 'F' || d === '97')) return e === '0' ? 'F.F' : `F.F.${e}`;
  if (group === 'P' && e === '0') return `P.${d.padStart(2, '0')}`;
  return `${group}.${d}.${e}`;
}

function plain(part: string): string {
  return part.replace(/^0+(?=\d)/, '');
}
