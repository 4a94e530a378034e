/** Reads the rows of any head-end's interval table, and notes each thing that it assumed or left out. */
import { DAY_MS, InputError, counted, quoted } from '@app/core';
import type { Row, Table } from '@app/table';
import { type Obis, type StoredRow, remembering } from '../rows.js';
import { obisOf, standingOf } from './channels.js';
import { type ColumnName, type Layout, layoutOf } from './columns.js';
import { type TimeOptions, Times } from './times.js';
import { type ValueOptions, Values, unitIn } from './values.js';

export interface ReadOptions extends TimeOptions, ValueOptions {
  /** Headings, for columns that are not found by themselves. */
  readonly columns?: Partial<Record<ColumnName, string>> | undefined;
  /** The channel of a table that names none. The default is import. */
  readonly obis?: Obis | undefined;
}

type Placed = Pick<StoredRow, 'atMs' | 'stamp' | 'orLaterMs' | 'lengthMs'>;

const ASIDES = {
  text: 'left out as holding no period',
  channel: 'left out as being of channels other than 1.29.0 and 2.29.0',
  empty: 'without a value, taken as not stored',
  quality: 'of an unknown quality, taken as measured',
};
const YES = /^(1|t|true|y|yes|x|ja|wahr)$/i;

export class IntervalReader {
  private readonly layout: Layout;
  private readonly times: Times;
  private readonly values: Values;
  /** The columns that hold values. One without a channel takes its row's. */
  private readonly sources: { place: number; obis: Obis | undefined; unit: string }[];
  private readonly asides = new Map<keyof typeof ASIDES, { count: number; first: string }>();
  private readonly obisOf = remembering((text) => obisOf(text) ?? null);
  private readonly standingOf = remembering(standingOf);

  constructor(
    { head, delimiter }: Pick<Table, 'head' | 'delimiter'>,
    private readonly options: ReadOptions,
  ) {
    const { columns, headings, line } = (this.layout = layoutOf(head, options.columns));
    const source = (place: number | undefined, obis: Obis | undefined) =>
      place === undefined ? [] : [{ place, obis, unit: unitIn(headings[place] ?? '') }];
    this.sources =
      columns.value === undefined
        ? [...source(columns.import, '1.29.0'), ...source(columns.export, '2.29.0')]
        : source(columns.value, columns.obis === undefined ? (options.obis ?? '1.29.0') : undefined);
    const sample = (places: (number | undefined)[]) =>
      head.flatMap((row) => (row.line > line ? places.flatMap((place) => row.cells[place ?? -1] ?? []) : []));
    const { start, end, time, date, startDate, endDate } = columns;
    this.times = new Times(options, sample([start, end, time, date, startDate, endDate]));
    this.values = new Values(options, sample(this.sources.map(({ place }) => place)), delimiter);
  }

  /** Hands over each stored row, with its meter as the file names it. */
  read(rows: readonly Row[], take: (meter: string, row: StoredRow) => void): void {
    for (const row of rows) {
      if (row.line <= this.layout.line) continue;
      try {
        this.readRow(row, take);
      } catch (error) {
        throw error instanceof InputError
          ? new InputError(error.code as string, `line ${row.line}: ${error.message}`)
          : error;
      }
    }
  }

  notes(): string[] {
    const { columns, headings } = this.layout;
    const heading = (place: number | undefined) => quoted(headings[place ?? -1] ?? '');
    const notes = [...this.times.notes, ...this.values.notes];
    if ((columns.start ?? columns.end) === undefined)
      notes.push(
        `${heading(columns.time)} is read as each period's end; --column start=HEADING says otherwise.`,
      );
    if (columns.value !== undefined && columns.obis === undefined && !this.options.obis)
      notes.push('No column names the channel, so all rows are read as import; --obis names the channel.');
    for (const [kind, { count, first }] of this.asides)
      notes.push(`${counted(count, 'row')} ${ASIDES[kind]}; the first is ${first}.`);
    return notes;
  }

  private readRow({ line, cells }: Row, take: (meter: string, row: StoredRow) => void): void {
    const { columns } = this.layout;
    const cell = (place: number | undefined) => (place === undefined ? '' : (cells[place] ?? ''));
    const channel = this.obisOf(cell(columns.obis));
    // Totals, rulers, page numbers and repeated headings.
    if (!channel && !/\d/.test(cell(columns.end ?? columns.start ?? columns.time))) {
      this.setAside('text', line, cells.join(' '));
      return;
    }
    const meter = cell(columns.meter).trim();
    if (meter === '') throw new InputError('no-meter', 'it names no meter');
    const standing = this.standingOf(cell(columns.quality));
    const estimated = standing === 'estimated' || YES.test(cell(columns.estimated));
    for (const source of this.sources) {
      const obis = source.obis ?? channel;
      if (!obis && cell(columns.obis) === '') throw new InputError('no-channel', 'it names no channel');
      if (!obis) {
        this.setAside('channel', line, cell(columns.obis));
        return;
      }
      const { atMs, stamp, orLaterMs, lengthMs } = this.place(cell);
      const value = this.values.read(cell(source.place).trim(), cell(columns.unit) || source.unit);
      if (value === null || standing === 'absent') this.setAside('empty', line, cells.join(' '));
      else take(meter, { obis, atMs, stamp, orLaterMs, lengthMs, value, estimated, line });
    }
    if (standing === 'unknown') this.setAside('quality', line, cell(columns.quality));
  }

  private place(cell: (place: number | undefined) => string): Placed {
    const { start, end, time, date, startDate, endDate } = this.layout.columns;
    const read = (place: number | undefined, datePlace: number | undefined, edge: 'start' | 'end') =>
      this.times.read(cell(place), cell(datePlace ?? date ?? startDate), edge);
    if (start !== undefined && end === undefined)
      return { ...read(start, startDate, 'start'), stamp: 'start', lengthMs: 0 };
    const { atMs, orLaterMs, datedApart } = read(end ?? time, endDate, 'end');
    if (cell(start) === '') return { atMs, stamp: 'end', orLaterMs, lengthMs: 0 };
    const begun = read(start, startDate, 'start');
    // With one date for the row, the day's last period runs from 23:45 to 00:00.
    const endMs =
      datedApart && endDate === undefined && atMs + orLaterMs <= begun.atMs - DAY_MS / 2
        ? atMs + DAY_MS
        : atMs;
    return { atMs: endMs, stamp: 'end', orLaterMs, lengthMs: endMs - begun.atMs };
  }

  private setAside(kind: keyof typeof ASIDES, line: number, text: string): void {
    const aside = this.asides.get(kind);
    if (aside) aside.count++;
    else this.asides.set(kind, { count: 1, first: `line ${line}, ${quoted(text)}` });
  }
}
