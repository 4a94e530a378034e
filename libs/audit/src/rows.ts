/** The two sides of an audit. A row is one channel of one period of one meter. */
import { Decimal } from 'decimal.js';

export const CHANNELS = ['1.29.0', '2.29.0'] as const;
export type Obis = (typeof CHANNELS)[number];

export interface TruthRow {
  readonly obis: Obis;
  readonly endMs: number;
  readonly lengthMs: number;
  /** As `exactKWh` spells it, so that equal values are equal strings. */
  readonly value: string;
  /** It left unread with a swapped or removed meter, so no head-end is bound to have it. */
  readonly departed: boolean;
}

export interface StoredRow {
  readonly obis: Obis;
  /** The period's end, or its start if `stamp` says so. */
  readonly atMs: number;
  readonly stamp: 'start' | 'end';
  /** Above 0 for a local time that comes twice: it may also mean this much later. */
  readonly orLaterMs: number;
  /** 0 if it is not known. */
  readonly lengthMs: number;
  readonly value: string;
  readonly estimated: boolean;
  /** Its place in a file, or 0. */
  readonly line: number;
}

/** Wider than any cell that is taken for a number, so nothing is rounded. */
const Exact = Decimal.clone({ precision: 100 });

/** The one spelling of a decimal number times a power of ten: no exponent, and no zeros at the end. */
export function exactKWh(decimal: string, exponent = 0): string {
  return new Exact(decimal).times(`1e${exponent}`).toFixed();
}

/**
 * Addresses are the same once leading zeros are dropped. A spreadsheet or data frame may also have added `.0`, and
 * two programs may spell the accents and spaces of one id differently.
 */
export function meterKeyOf(address: string): string {
  return address.normalize('NFKC').replace(/^0+(?=[^.,])|(?<=^\d+)[.,]0+$/g, '');
}

/** Names a row within its meter. */
export function slotOf(obis: Obis, endMs: number): number {
  return endMs * 2 + (obis === '1.29.0' ? 0 : 1);
}

/** Remembers answers, up to a limit. Times and values come round again and again, and parsing is most of the work. */
export function remembering<Value>(work: (text: string) => Value): (text: string) => Value {
  const known = new Map<string, Value>();
  return (text) => {
    let value = known.get(text);
    if (value !== undefined) return value;
    if (known.size >= MAX_REMEMBERED) known.clear();
    // A slice would keep its whole piece of the file alive.
    const own = Buffer.from(text).toString();
    known.set(own, (value = work(own)));
    return value;
  };
}

const MAX_REMEMBERED = 100_000;
