/** The layout that load profile and logbook share: `id(stamp)(status)(minutes)(k)`, k ids with units, values. */
import { quoted, type Zone } from '@app/core';
import { FlagError } from './errors.js';
import { readStamp } from './stamps.js';
import { readStatus } from './status.js';

export interface StampedRecord {
  readonly stampMs: number;
  readonly status: number;
  /** The period as sent; empty in a logbook. */
  readonly minutes: string;
  /** The ids and units of the k columns, in turn. There are at most 99. */
  readonly columns: readonly string[];
  /** Whole rows of k values as sent, one row after another. */
  readonly cells: readonly string[];
}

/** Anything that does not fit the layout fails the whole answer, as a lost cell would shift all later ones. */
export function parseRecords(text: string, zone: Zone): StampedRecord[] {
  let previousMs = -Infinity;
  const notBackwards = (first: number, second: number) => (first > previousMs ? first : second);
  return splitRecords(text).map((brackets) => {
    const [stamp = '', word = '', minutes = '', count = '0'] = brackets;
    const stampMs = readStamp(stamp, zone, notBackwards);
    if (stampMs === undefined) throw badRecord(`${quoted(stamp)} is not a time stamp`);
    const status = readStatus(word);
    if (status === undefined) throw badRecord(`${quoted(word)} after ${stamp} is not a status word`);
    const width = /^0*\d{0,2}$/.test(count) ? Number(count) : NaN;
    const cells = brackets.slice(4 + 2 * width);
    const fits =
      width === 0 ? cells.length === 0 : brackets.length >= 4 + 2 * width && cells.length % width === 0;
    if (!fits) throw badRecord(`the values after ${stamp} do not fill its ${quoted(count)} columns`);
    // Logbook entries may share a second; the lines of a profile each add a period.
    const laterRows = width === 0 ? 0 : Math.max(0, cells.length / width - 1);
    previousMs = Number(minutes) > 0 ? stampMs + laterRows * Number(minutes) * 60_000 : stampMs - 1;
    return { stampMs, status, minutes, columns: brackets.slice(4, 4 + 2 * width), cells };
  });
}

export function badRecord(problem: string): FlagError {
  return new FlagError(
    'bad-data',
    `the answer is not a profile or logbook in the VDEW layout: ${problem}. Trace the exchange to see what the meter sends`,
  );
}

/** The brackets under each id. Line ends do not count, as partial blocks may leave them out. */
function splitRecords(text: string): string[][] {
  const records: string[][] = [];
  let brackets: string[] | undefined;
  let at = 0;
  for (let open = text.indexOf('('); open >= 0; open = text.indexOf('(', at)) {
    let close = text.indexOf(')', open);
    if (close < 0) throw badRecord('it stops inside a bracket');
    if (open > at && text.slice(at, open).trim() !== '') records.push((brackets = []));
    if (!brackets) records.push((brackets = []));
    brackets.push(text.slice(open + 1, close).trim());
    // An error text may come in double brackets.
    if (text[open + 1] === '(' && text[close + 1] === ')') close++;
    at = close + 1;
  }
  return records;
}
