/** Finds where a table's data begins, what its columns are headed, and what kind of cell each holds. */
import { quoted } from '@app/core';
import { type Row, type Table, headingKey, parseNumber, parseStamp } from '@app/table';
import type { ProfileOptions } from '../../spec/profile-options.js';
import { ambiguous, unreadable } from '../attempt.js';
import { TIME_WORDS, traitsOf, wordsOf } from '../vocabulary.js';

export type CellKind = 'empty' | 'number' | 'stamp' | 'text';

export interface Column {
  index: number;
  /** Empty if the table has no headings. */
  heading: string;
  /** The heading, or else its number. */
  name: string;
  words: string;
  kind: CellKind;
  /** Its cells in the first rows, without the empty ones. */
  samples: string[];
}

export interface Frame {
  columns: Column[];
  /** The first rows of data. */
  rows: Row[];
  firstLine: number;
  headed: boolean;
  /** It may hold names and addresses: it is searched for a unit and a zone, and never shown or kept. */
  preamble: Row[];
}

const MISSING = /^(|[?–—-]+|n\/?a|nan|null|none|nil|unknown|unavailable|missing|[-+]?inf(inity)?|#.*[!?A])$/i;
/** How the last line of a preamble may begin. Above a table without headings it would pass for them. */
const PERSONAL =
  /\b(name|naam|nom|nombre|account|customer|client|kunde|klant|owner)\b|add?res|anschrift|kundenn/;
const UNIT_SUFFIX = /(?<=\d) ?([kM]?(Wh?|varh?)|V)$/i;
const RANGE =
  /^(.*\d[:h]\d\d(?: ?[ap]m)?) ?(?:[-–]|to|bis) ?(\d\d?[:h]\d\d(?::\d\d)?(?: ?[ap]m)?)$|^(.{10,}\d:\d\d\S*)(?:\s(?:[-–]|to|bis)\s|\/(?=\d{4}-))(.{10,})$/i;

export function frameOf(table: Pick<Table, 'head'>, options: ProfileOptions): Frame {
  const { head } = table;
  if (head.length === 0) throw unreadable('the file is empty');
  const { headerLine } = options;
  const start = headerLine === undefined ? dataStartOf(head) : head.findIndex((row) => row.line > headerLine);
  const rows = start < 0 ? [] : head.slice(start);
  const timesAlone = rows.length === 1 && !rows[0]?.cells.some((cell) => kindOf(cell) === 'number');
  if (!rows[0] || timesAlone) throw unreadable('the file has no rows with readings in them');
  const width = median(rows.map((row) => row.cells.length));
  const above = head.slice(0, start);
  const unheaded =
    PERSONAL.test(wordsOf(above.at(-1)?.cells[0] ?? '')) &&
    kindOf(rows[0].cells[0] ?? '') !== 'text' &&
    (above.at(-1)?.cells.length ?? 0) < 3;
  const headingRows =
    headerLine === undefined ? headingRowsOf(unheaded ? [] : above, width) : above.slice(-1);
  const headings = aligned(joined(headingRows), rows[0].cells);
  const count = Math.max(headings.length, width);
  const columns = Array.from({ length: count }, (_, index) => columnOf(index, headings[index] ?? '', rows));
  const preamble = above.slice(0, above.length - headingRows.length);
  return { columns, rows, firstLine: rows[0].line, headed: headings.length > 0, preamble };
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell.trim());
}

/** `0.25 kWh` as its number and its unit. */
export function splitUnit(cell: string): [number: string, unit: string] {
  const unit = UNIT_SUFFIX.exec(cell)?.[0] ?? '';
  return [cell.slice(0, cell.length - unit.length), unit.trim()];
}

/** The two ends of the likes of `00:15-00:30`. */
export function splitRange(cell: string): [string, string] | undefined {
  const [, from, to, longFrom = from, longTo = to] = (cell.length < 100 ? RANGE.exec(cell) : null) ?? [];
  return longFrom && longTo ? [longFrom, longTo] : undefined;
}

/** The columns that an option names, by heading or by number. */
export function columnsNamed(frame: Frame, key: keyof ProfileOptions, asked: ColumnNames): Column[] {
  return [asked].flat().map((name) => {
    const column = findColumn(frame, name);
    if (column) return column;
    throw ambiguous(`there is no column ${quoted(String(name))}, only ${namesOf(frame.columns)}`, key);
  });
}

export type ColumnNames = string | number | (string | number)[];

export function findColumn({ columns }: Frame, name: string | number): Column | undefined {
  const key = headingKey(String(name));
  const headed =
    columns.find(({ heading }) => heading === name) ??
    columns.find(({ heading }) => headingKey(heading) === key);
  return typeof name === 'number' ? columns[name - 1] : (headed ?? columns[Number(name) - 1]);
}

export function namesOf(named: readonly { name: string }[]): string {
  const shown = named.slice(0, 12).map(({ name }) => quoted(name));
  return shown.join(', ') + (named.length > shown.length ? ` and ${named.length - shown.length} more` : '');
}

export function kindOf(cell: string): CellKind {
  if (isMissing(cell)) return 'empty';
  const isNumber = !Number.isNaN(parseNumber(splitUnit(cell)[0]));
  if (isNumber && !/^(19|20)\d{6}(\d{4}|\d{6})?$/.test(cell)) return 'number';
  return parseStamp(splitRange(cell)?.[0] ?? cell) ? 'stamp' : isNumber ? 'number' : 'text';
}

function columnOf(index: number, heading: string, rows: Row[]): Column {
  const samples = rows.map((row) => row.cells[index] ?? '').filter((cell) => !isMissing(cell));
  const stride = Math.ceil(samples.length / 200);
  const kinds = samples.filter((_, i) => i % stride === 0).map(kindOf);
  const most = (kind: CellKind) => kinds.filter((other) => other === kind).length >= kinds.length / 2;
  const kind = kinds.length === 0 ? 'empty' : ((['number', 'stamp'] as const).find(most) ?? 'text');
  return { index, heading, name: heading || `column ${index + 1}`, words: wordsOf(heading), kind, samples };
}

/** Data rows are those of the shape that holds the most numbers. Lines above the headings can look like them. */
function dataStartOf(head: readonly Row[]): number {
  const rows = head.slice(0, 300).map((row) => row.cells.map(kindOf));
  const shapes = rows.map((kinds) => {
    if (kinds.includes('stamp')) return `stamp ${kinds.indexOf('stamp')}`;
    return kinds.includes('number') ? `number ${kinds.findIndex((kind) => kind !== 'text')}` : '';
  });
  const weights = new Map<string, number>();
  for (const [i, shape] of shapes.entries()) {
    const numbers = rows[i]?.filter((kind) => kind === 'number').length ?? 0;
    if (shape) weights.set(shape, (weights.get(shape) ?? 0) + numbers + 0.1 + i / 1e4);
  }
  const shape = [...weights].sort((a, b) => b[1] - a[1])[0]?.[0];
  if (shape === undefined) return -1;
  let start = shapes.indexOf(shape);
  const width = median(rows.filter((_, i) => shapes[i] === shape).map((kinds) => kinds.length));
  const texts = (kinds: CellKind[]) => kinds.filter((kind) => kind === 'text').length;
  const usualTexts = median(rows.filter((_, i) => shapes[i] === shape).map(texts));
  for (let i = start; i < Math.min(shapes.lastIndexOf(shape), start + 40); i++) {
    const kinds = rows[i] ?? [];
    if (shapes[i] === shape && kinds.length >= width && texts(kinds) <= usualTexts) break;
    if (shapes[i] === '' && texts(kinds) >= Math.min(2, width)) start = shapes.indexOf(shape, i);
  }
  // A row above that differs only in having more filled in, such as a date in a merged cell, is data too.
  const first = rows[start] ?? [];
  const continues = (kinds: CellKind[]) =>
    kinds.includes('stamp') && first.every((kind, i) => kind === 'empty' || kind === kinds[i]);
  while (rows[start - 1]?.every((kind) => kind === 'empty') || continues(rows[start - 1] ?? [])) start--;
  return start;
}

/** The row above the data, with a row of units below it or a row of groups above it. */
function headingRowsOf(above: Row[], width: number): Row[] {
  const [nearest, before, third] = above.slice(-3).reverse();
  if (!nearest) return [];
  const namesTime = (row: Row) => row.cells.some((cell) => TIME_WORDS.test(wordsOf(cell)));
  const isWide = (row: Row) => row.cells.length > width / 2;
  const isUnits = nearest.cells.every((cell) =>
    /^([[(].*[\])]|.{0,6}|[ymdhs\W]+|text|date|time)$/i.test(cell),
  );
  if (
    before &&
    isWide(before) &&
    isUnits &&
    (namesTime(before) || nearest.cells[0] === '') &&
    before.cells.length >= nearest.cells.length
  )
    if (
      !namesTime(nearest) ||
      (before.line + 1 === nearest.line &&
        !before.cells.some((cell) => kindOf(cell) === 'stamp') &&
        width > 2)
    )
      return [...groupsOver(before, third), before, nearest];
  return isWide(nearest) ? [...groupsOver(nearest, before), nearest] : [];
}

/** Only headings that repeat need their groups. A group's name stands once, over its first column. */
function groupsOver(headings: Row, groups: Row | undefined): Row[] {
  const named = headings.cells.filter((cell) => cell !== '');
  if (!groups || groups.cells.length < 2 || new Set(named).size === named.length) return [];
  let last = '';
  return [{ line: groups.line, cells: headings.cells.map((_, i) => (last = groups.cells[i] || last)) }];
}

/** Where blanks separate cells, a comment mark adds a heading, and a date and its time share one. */
function aligned(headings: string[], cells: string[]): string[] {
  if (headings[0] === '#' && headings.length === cells.length + 1) return headings.slice(1);
  const shared =
    headings.length === cells.length - 1 && cells.slice(0, 2).every((cell) => kindOf(cell) === 'stamp');
  return shared && traitsOf(headings[1] ?? '').kind === 'active'
    ? [headings[0] ?? '', ...headings]
    : headings;
}

function joined(rows: Row[]): string[] {
  const count = Math.max(0, ...rows.map((row) => row.cells.length));
  return Array.from({ length: count }, (_, i) =>
    rows
      .map((row) => row.cells[i]?.trim() ?? '')
      .reduce((heading, more) => (addsNothing(more, heading) ? heading : `${heading} ${more}`.trim())),
  );
}

/** A row of units may say again what the heading says, or hold a dash for none. */
function addsNothing(more: string, heading: string): boolean {
  return headingKey(more) === ''
    ? !/[%€$£°]/.test(more)
    : ` ${wordsOf(heading)} `.includes(` ${wordsOf(more)} `);
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
}
