/**
 * Parses a block of data sets, `id(value*unit)(more)`, with its framing already removed. It goes by data set and
 * not by line, keeps ids as text, and never throws. This is the head-end's inner loop.
 */
import { plainDecimal } from './decimal.js';
import { isMeasurement } from './obis.js';
import type { DataValue, Quantity } from './types.js';
import { standardUnit } from './units.js';

const LF = 0x0a;
const SPACE = 0x20;
const OPEN = 0x28;
const CLOSE = 0x29;
const STAR = 0x2a;
const DEL = 0x7f;

const ERROR_TEXT = /^\(*(ER(?:R|\d)[^()]*)\)*$/;
const SPACED_UNIT = /^([+-]?\d+(?:[.,]\d+)?) +([A-Za-z%][\w/%]{0,7})$/;

interface Draft extends Quantity {
  id: string;
  extra?: Quantity[];
  error?: true;
}

export function parseDataSets(text: string): DataValue[] {
  const values: Draft[] = [];
  let idStart = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === OPEN) {
      const end = endOfBracket(text, at);
      addBracket(values, trimmed(text, idStart, at), text, at + 1, end);
      at = end;
      idStart = end + 1;
    } else if (char < SPACE || char === DEL) {
      idStart = at + 1;
    }
  }
  return values;
}

/** The content of a bracket that continues a data set, or that stands in a logbook. */
function parseQuantity(content: string): Quantity {
  const { value, unit } = dataValue('', content, 0, content.length);
  return { value, unit };
}

/** The matching `)`, or else the end of the line. */
function endOfBracket(text: string, open: number): number {
  let depth = 1;
  for (let at = open + 1; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char > CLOSE) continue;
    if (char === OPEN) depth++;
    else if (char === LF || (char === CLOSE && --depth === 0)) return at;
  }
  return text.length;
}

function addBracket(values: Draft[], id: string, text: string, start: number, end: number): void {
  const next: Draft =
    text.charCodeAt(end) === CLOSE
      ? dataValue(id, text, start, end)
      : { id, value: trimmed(text, start, end), error: true };
  const previous = id === '' ? values.at(-1) : undefined;
  if (!previous) {
    values.push(next);
    return;
  }
  (previous.extra ??= []).push({ value: next.value, unit: next.unit });
  for (const quantity of next.extra ?? []) previous.extra.push(quantity);
  if (next.error) previous.error = true;
}

function dataValue(id: string, text: string, start: number, end: number): Draft {
  let star = start;
  while (star < end && text.charCodeAt(star) !== STAR) star++;
  if (star === end) return withoutUnit(id, trimmed(text, start, end));
  const unit = trimmed(text, star + 1, end);
  const raw = trimmed(text, start, star);
  const value = plainDecimal(raw) ?? raw;
  if (unit.length > 3 && unit.includes('&')) return withSeveralQuantities(id, value, unit);
  return { id, value, unit: unit === '' ? undefined : standardUnit(unit) };
}

/** Heat meters put two temperatures in one bracket: `088*C&082*C`. */
function withSeveralQuantities(id: string, value: string, rest: string): Draft {
  const [unit = '', ...others] = rest.split('&');
  return { id, value, unit: standardUnit(unit), extra: others.map(parseQuantity) };
}

function withoutUnit(id: string, text: string): Draft {
  const number = plainDecimal(text);
  if (number !== undefined) {
    // Leading zeros are part of a serial number, a date or a status word, which never have a decimal mark.
    const padded = number !== text && (number.includes('.') || /^[+-]/.test(text) || isMeasurement(id));
    return { id, value: padded ? number : text, unit: undefined };
  }
  const error = ERROR_TEXT.exec(text)?.[1];
  if (error !== undefined) return { id, value: error, unit: undefined, error: true };
  const [, amount = '', unit] = SPACED_UNIT.exec(text) ?? [];
  if (unit === undefined) return { id, value: text, unit };
  return { id, value: plainDecimal(amount) ?? amount, unit: standardUnit(unit) };
}

function trimmed(text: string, start: number, end: number): string {
  while (start < end && text.charCodeAt(start) <= SPACE) start++;
  while (end > start && text.charCodeAt(end - 1) <= SPACE) end--;
  return text.slice(start, end);
}
