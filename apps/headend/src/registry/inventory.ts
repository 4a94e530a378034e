/** Inventory files: a row for each meter, however a spreadsheet has saved them. */
import { z } from 'zod';
import { InputError, messageOf, quoted } from '@app/core';
import { ProblemError } from '@app/server';
import {
  type Header,
  type Row,
  type TableOptions,
  csvLine,
  findHeader,
  openTable,
  parseNumber,
} from '@app/table';
import type { FieldError } from '../api-types/index.js';
import { DEFAULTS, METER_FIELDS, type MeterEntry, checkSerialDevice } from './meter-fields.js';
import type { KeyedMeter } from './meter.repository.js';

export const MAX_INVENTORY_BYTES = 128 * 1024 * 1024;
const MAX_ROWS = 2_000_000;
const MAX_LISTED_ERRORS = 100;

type Field = keyof typeof METER_FIELDS;

/** Other headings for each column. Case, spaces and punctuation do not count. */
const HEADINGS: Record<Field, readonly string[]> = {
  id: ['meter id'],
  address: ['meter address', 'device address'],
  endpoint: ['gateway'],
  password: ['meter password'],
  zone: ['time zone', 'tz'],
  group: ['group name'],
  model: [],
  maxSessions: [],
  dialect: [],
  expectedSerial: ['serial', 'serial number'],
};

/** Few values recur in these columns, so each is checked once. */
const RECURRING: ReadonlySet<Field> = new Set([
  'endpoint',
  'zone',
  'group',
  'model',
  'maxSessions',
  'dialect',
]);
/** What a spreadsheet makes of a long number. The digits are gone for good. */
const ROUNDED_NUMBER = /^\d[.,]\d+E\+?\d+$|^\dE\+\d+$/i;

export interface InventoryOptions extends Pick<TableOptions, 'encoding' | 'sheet'> {
  mayBeEmpty?: boolean;
}

export interface Inventory {
  entries: MeterEntry[];
  /** The line of each entry. */
  lines: number[];
  warnings: string[];
}

/** Reads every row, or throws with the faults of all bad rows. */
export async function readInventory(
  file: Uint8Array,
  serialDevices: readonly string[],
  { mayBeEmpty = false, ...options }: InventoryOptions = {},
): Promise<Inventory> {
  const table = await openTable(file, options);
  const header = headerOf(table.head);
  const headings = table.head.find((row) => row.line === header.line)?.cells ?? [];
  const reader = new RowReader(header, headings.length, serialDevices);
  for await (const batch of table.batches)
    for (const row of batch) if (row.line > header.line) reader.read(row);
  const { entries, lines, errors, errorCount } = reader;
  if (errors.length > 0) throw badRows(errors, errorCount);
  if (entries.length === 0 && !mayBeEmpty)
    throw new InputError('empty-inventory', `there is no row below the headings in line ${header.line}`);
  const isGuess = table.encoding === 'windows-1252' && options.encoding === undefined;
  return {
    entries,
    lines,
    warnings: [...unusedColumns(header, headings), ...(isGuess ? guessedText(entries) : [])],
  };
}

/** Passwords are left out, and importing the file again leaves them as they are. */
export async function* writeInventory(batches: AsyncIterable<KeyedMeter[]>): AsyncGenerator<string> {
  const fields = (Object.keys(HEADINGS) as Field[]).filter((field) => field !== 'password');
  let text = csvLine(fields);
  for await (const batch of batches) {
    for (const { meter } of batch) {
      const cells = { ...meter, dialect: meter.dialect && JSON.stringify(meter.dialect) };
      text += csvLine(fields.map((field) => cells[field] ?? ''));
    }
    yield text;
    text = '';
  }
  if (text) yield text;
}

type Cell = { value: unknown } | { problem: string };

class RowReader {
  readonly entries: MeterEntry[] = [];
  readonly lines: number[] = [];
  readonly errors: FieldError[] = [];
  errorCount = 0;
  private rowCount = 0;
  private readonly columns: { field: Field; index: number; known: Map<string, Cell> | undefined }[];
  private readonly lineOfId = new Map<string, number>();

  constructor(
    header: Header<Field>,
    private readonly width: number,
    private readonly serialDevices: readonly string[],
  ) {
    this.columns = (Object.entries(header.columns) as [Field, number][]).map(([field, index]) => ({
      field,
      index,
      known: RECURRING.has(field) ? new Map() : undefined,
    }));
  }

  read({ line, cells }: Row): void {
    if (++this.rowCount > MAX_ROWS)
      throw new InputError('too-large', `an inventory may have ${MAX_ROWS} rows; split the file`);
    if (cells.length > this.width) {
      this.fail(line, '', 'more cells than headings; put quotes around a cell that holds the delimiter');
      return;
    }
    const errorsBefore = this.errorCount;
    const fields: Record<string, unknown> = { retired: false };
    for (const { field, index, known } of this.columns) {
      const text = cells[index]?.trim() ?? '';
      const cell = known?.get(text) ?? this.parse(field, text);
      known?.set(text, cell);
      if ('problem' in cell) this.fail(line, field, cell.problem);
      else if (cell.value !== undefined) fields[field] = cell.value;
    }
    if (this.errorCount === errorsBefore) this.accept(line, fields);
  }

  private accept(line: number, fields: Partial<MeterEntry>): void {
    const id = fields.id ?? fields.address ?? '';
    const firstLine = this.lineOfId.get(id);
    if (!METER_FIELDS.id.safeParse(id).success)
      this.fail(line, 'address', 'expected an address, or else an id');
    else if (firstLine !== undefined)
      this.fail(
        line,
        fields.id === undefined ? 'address' : 'id',
        `${quoted(id)} is in line ${firstLine} too; each meter needs an id of its own`,
      );
    else {
      this.lineOfId.set(id, line);
      this.entries.push({ ...fields, id });
      this.lines.push(line);
    }
  }

  /** An empty cell means the default; for an id or a password it means that none is given. */
  private parse(field: Field, text: string): Cell {
    if (text === '' && field !== 'address' && field !== 'endpoint')
      return { value: Reflect.get(DEFAULTS, field) };
    if (!RECURRING.has(field) && ROUNDED_NUMBER.test(text))
      return {
        problem: 'a spreadsheet has rounded this number; format the column as text and enter it again',
      };
    try {
      const value = METER_FIELDS[field].parse(typedValue(field, text));
      if (field === 'endpoint') checkSerialDevice(value as string, this.serialDevices);
      return { value };
    } catch (error) {
      const issue = error instanceof z.ZodError ? error.issues[0] : undefined;
      return { problem: issue ? [...issue.path, issue.message].join(': ') : messageOf(error) };
    }
  }

  private fail(line: number, field: string, message: string): void {
    if (this.errorCount++ < MAX_LISTED_ERRORS) this.errors.push({ line, field, message });
  }
}

/** Text that does not convert is passed on as it is, for the field's own schema to refuse. */
function typedValue(field: Field, text: string): unknown {
  // 1,000 may be one or a thousand.
  if (field === 'maxSessions') return /[.,]\d{3}$/.test(text) ? text : parseNumber(text);
  if (field !== 'dialect') return text;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function headerOf(head: readonly Row[]): Header<Field> {
  try {
    return findHeader(head, HEADINGS, ['address', 'endpoint']);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The library's message quotes the first row, and in a file without headings that holds a password.
    throw new InputError(
      'missing-column',
      `an inventory needs a row of headings with address and endpoint; it may also have ${Object.keys(DEFAULTS).join(', ')}, id and password`,
    );
  }
}

export function badRows(errors: FieldError[], count = errors.length): ProblemError {
  const { line, field, message } = errors[0] ?? { field: '', message: '' };
  const place = [`line ${line ?? 0}`, field].filter(Boolean).join(', ');
  const more = count > 1 ? ` (and ${count - 1} more)` : '';
  return new ProblemError(400, 'bad-inventory', `nothing was imported: ${place}: ${message}${more}`, {
    errors: errors.slice(0, MAX_LISTED_ERRORS),
  });
}

function unusedColumns(header: Header<Field>, headings: readonly string[]): string[] {
  const used = new Set(Object.values(header.columns));
  const unused = headings.filter((heading, index) => heading !== '' && !used.has(index));
  return unused.slice(0, 20).map((heading) => `the column ${quoted(heading)} was ignored`);
}

/** Nothing in a file names its code page, but western words do not consist of accents alone. */
function guessedText(entries: readonly MeterEntry[]): string[] {
  for (const { id, group, model } of entries) {
    const sample = [id, group, model].find((text) => /[^ -~]{3}|^[^ -~]{2}$/.test(text ?? ''));
    if (sample)
      return [
        `the file was read as Windows-1252; if ${quoted(sample)} looks wrong, name its code page with ?encoding=`,
      ];
  }
  return [];
}
