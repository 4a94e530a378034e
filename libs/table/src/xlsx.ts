/** Streams one sheet of an xlsx workbook (ECMA-376) as rows of text, with dates in ISO 8601. */
import { DAY_MS, InputError, quoted } from '@app/core';
import { type Decoder, decoderFor } from './decode.js';
import { MAX_COLUMNS, type Row, type Table, type TableOptions, addRow, tableOf, tooWide } from './table.js';
import { type XmlHandler, XmlParser, readXml } from './xml.js';
import type { ZipEntry } from './zip.js';

const MAX_STRINGS_BYTES = 128 * 2 ** 20;

/** What a cell's number format makes of its number: a date, a time, or digits padded with zeros to a width. */
type Style = 'date' | 'time' | number;

interface Workbook {
  sheets: { name: string; entry: ZipEntry }[];
  strings: string[];
  styles: Style[];
  /** Day 0. */
  epochMs: number;
}

/** Unless a sheet is named, the largest visible one is read, since notes and summaries are small. */
export async function openWorkbook(entries: ZipEntry[], options: TableOptions): Promise<Table> {
  const workbook = await readWorkbook(entries);
  const { name, entry } = pickPart(workbook.sheets, options.sheet);
  const otherSheets = workbook.sheets.map((sheet) => sheet.name).filter((other) => other !== name);
  return tableOf({ format: 'xlsx', sheet: name, otherSheets }, rowsOf(entry, workbook, options));
}

export function pickPart<Part extends { name: string; entry: ZipEntry }>(
  parts: Part[],
  asked: string | number | undefined,
): Part {
  const part =
    asked === undefined
      ? parts.toSorted((a, b) => b.entry.size - a.entry.size)[0]
      : (parts.find(({ name }) => name.toLowerCase() === String(asked).toLowerCase()) ??
        parts[Number(asked) - 1]);
  if (part) return part;
  const names = parts.slice(0, 20).map(({ name }) => quoted(name));
  throw new InputError(
    'unknown-sheet',
    parts.length === 0
      ? 'the file holds no table'
      : `there is no sheet ${quoted(String(asked))}; there are ${names.join(', ')}`,
  );
}

async function readWorkbook(entries: ZipEntry[]): Promise<Workbook> {
  const named = (path: string) => entries.find((entry) => entry.name.toLowerCase() === path.toLowerCase());
  const workbook: Workbook = { sheets: [], strings: [], styles: [], epochMs: Date.UTC(1899, 11, 30) };
  const targets = new Map<string | undefined, string>();
  await readPart(named('xl/_rels/workbook.xml.rels'), (name, { Id, Target = '' }) => {
    if (name === 'Relationship') targets.set(Id, Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`);
  });
  await readPart(named('xl/workbook.xml'), (name, attributes) => {
    if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? ''))
      workbook.epochMs = Date.UTC(1904, 0);
    if (name !== 'sheet' || /hidden/i.test(attributes.state ?? '')) return;
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    const entry = named(targets.get(id) ?? '');
    if (entry) workbook.sheets.push({ name: attributes.name ?? '', entry });
  });
  const codes = new Map<string | undefined, string | undefined>();
  let inCellStyles = false;
  await readPart(named('xl/styles.xml'), (name, { numFmtId, formatCode }) => {
    if (name === 'numFmt' && !codes.has(numFmtId)) codes.set(numFmtId, formatCode);
    if (name === 'cellXfs' || name === 'cellStyleXfs') inCellStyles = name === 'cellXfs';
    if (name === 'xf' && inCellStyles) workbook.styles.push(styleOf(Number(numFmtId), codes.get(numFmtId)));
  });
  const strings = named('xl/sharedStrings.xml');
  if (strings) workbook.strings = await readStrings(strings);
  return workbook;
}

async function readPart(entry: ZipEntry | undefined, open: XmlHandler['open']): Promise<void> {
  if (entry) await readXml(textOf(entry), { open, close: () => undefined });
}

async function readStrings(entry: ZipEntry): Promise<string[]> {
  if (entry.size > MAX_STRINGS_BYTES)
    throw new InputError('too-large', "the workbook's text is over the limit of 128 MiB; save it as CSV");
  const strings: string[] = [];
  let current = '';
  let phonetic = false;
  await readXml(textOf(entry), {
    open: (name) => (phonetic ||= name === 'rPh'),
    close(name, text) {
      if (name === 't' && !phonetic) current += text;
      if (name !== 'si') return;
      strings.push(current.trim());
      [current, phonetic] = ['', false];
    },
  });
  return strings;
}

async function* textOf(entry: ZipEntry, onProgress?: (share: number) => void): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  for await (const piece of entry.read(onProgress)) yield (decoder ??= decoderFor(piece)).write(piece);
  yield decoder?.end() ?? '';
}

async function* rowsOf(entry: ZipEntry, workbook: Workbook, options: TableOptions): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let cells: string[] = [];
  let cell: Record<string, string> = {};
  let [line, column, value] = [0, -1, ''];
  const parser = new XmlParser({
    open(name, attributes) {
      if (name === 'row') [line, column, cells] = [Number(attributes.r ?? line + 1), -1, []];
      if (name !== 'c') return;
      cell = attributes;
      column = cell.r === undefined ? column + 1 : columnOf(cell.r);
      value = '';
    },
    close(name, text) {
      if (name === 'v' || name === 't') value += text;
      else if (name === 'row') addRow(rows, line, cells);
      else if (name === 'c' && value !== '') {
        if (column >= MAX_COLUMNS) throw tooWide(line);
        while (cells.length < column) cells.push('');
        cells.push(cellText(value, cell, workbook));
      }
    },
  });
  for await (const piece of textOf(entry, options.onProgress)) {
    parser.write(piece);
    yield rows.splice(0);
  }
  parser.end();
}

/** 0 for A1, 27 for AB9. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + reference.charCodeAt(i) - 64;
  return column - 1;
}

function cellText(
  value: string,
  { t: type = 'n', s: styleIndex }: Record<string, string>,
  workbook: Workbook,
): string {
  if (type === 's') return workbook.strings[Number(value)] ?? '';
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  const number = Number(value);
  if (type !== 'n' || !Number.isFinite(number)) return value.trim();
  const style = workbook.styles[Number(styleIndex ?? 0)] ?? 0;
  if (typeof style === 'number' || number < 0 || number > 2e6) {
    // A fourth decimal keeps 1.234 from being read as a thousand. Excel itself shows 15 digits.
    const text =
      value.length > 15 && !Number.isInteger(number) ? String(Number(number.toPrecision(15))) : value;
    if (/^-?[1-9]\d{0,2}\.\d{3}$/.test(text)) return `${text}0`;
    return typeof style === 'number' && /^\d+$/.test(text) ? text.padStart(style, '0') : text;
  }
  const sinceMs = Math.round(number * 86_400) * 1000;
  const iso = new Date(workbook.epochMs + sinceMs).toISOString();
  if (sinceMs <= DAY_MS) return sinceMs === DAY_MS ? '24:00:00' : iso.slice(11, 19);
  return iso.slice(0, style === 'date' && sinceMs % DAY_MS === 0 ? 10 : 19);
}

/** The built-in formats are those of ECMA-376 part 1, 18.8.30. */
function styleOf(id: number, code: string | undefined): Style {
  if (code === undefined) {
    if ((id >= 18 && id <= 22) || (id >= 45 && id <= 47)) return 'time';
    return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : 0;
  }
  const letters = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?!h+\])[^\]]*\]|general/gi, '');
  if (/[hs]/i.test(letters)) return 'time';
  if (/[dmy]/i.test(letters)) return 'date';
  return /^0+$/.test(letters) ? letters.length : 0;
}
