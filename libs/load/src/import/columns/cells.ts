/** Reads a table's numbers and dates, and afterwards checks that it read them the right way round. */
import { counted, quoted } from '@app/core';
import {
  type DateOrder,
  type DateReadings,
  DecimalSurvey,
  chooseDateOrder,
  parseNumber,
  parseStamp,
} from '@app/table';
import type { ProfileOptions } from '../../spec/profile-options.js';
import { type Attempt, ambiguous, option } from '../attempt.js';
import { type Unit, traitsOf } from '../vocabulary.js';
import { type Frame, isMissing, splitUnit } from './frame.js';

const MAX_DATES = 50_000;
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** The rest of the file showed that its first rows were misjudged. */
export class Reread extends Error {
  constructor(readonly settled: Pick<ProfileOptions, 'decimal' | 'dateOrder'>) {
    super('the file must be read again');
  }
}

export class CellReader {
  private readonly order: DateOrder;
  private readonly survey = new DecimalSurvey();
  private readonly dates: DateReadings[] = [];
  private readonly suffixes = new Map<string, Unit | undefined>();
  private lastDate: DateReadings | undefined;
  private readonly strange = { count: 0, example: '' };
  private readonly skipped = { count: 0, line: 0 };

  constructor(
    private readonly attempt: Attempt,
    frame?: Frame,
  ) {
    const samples = frame?.columns.find((column) => parseStamp(column.samples[0] ?? '')?.date)?.samples ?? [];
    const dates = samples.flatMap((cell) => parseStamp(cell)?.date ?? []);
    this.order =
      attempt.options.dateOrder ?? chooseDateOrder(dates)?.order ?? attempt.preset?.dateOrder ?? 'dmy';
  }

  /**
   * NaN for a missing value, and for one that is not a number, which is reported.
   * @param unit the column's, to which a cell that names its own is converted
   */
  number(cell: string, line: number, unit?: Unit): number {
    const { decimal } = this.attempt.options;
    let text = cell;
    let value = parseNumber(text, decimal);
    if (Number.isNaN(value)) {
      const [number, suffix] = splitUnit(cell);
      value = parseNumber((text = number.trim()), decimal) * this.factorOf(suffix, unit);
    }
    if (Math.abs(value) < 1e15) {
      this.survey.see(text);
      return value;
    }
    if (!isMissing(cell) && this.strange.count++ === 0)
      this.strange.example = `${quoted(cell, 20)} on line ${line}`;
    return NaN;
  }

  /** Local midnight; NaN if the date does not exist in the order in use. */
  dayMs(date: DateReadings): number {
    if (date !== this.lastDate && this.dates.length < MAX_DATES) this.dates.push(date);
    this.lastDate = date;
    return this.peekDayMs(date);
  }

  /** The same for a date that is not the row's own, and so says nothing of how dates follow each other. */
  peekDayMs(date: DateReadings): number {
    return date[this.order];
  }

  /** Notes a row that has numbers but no time that can be read. Totals and repeated headings are no loss. */
  skip({ line, cells }: { line: number; cells: string[] }): void {
    const isTotal = cells.some((cell) => /^(grand )?(tota|sum|gesamt|somm|average|mean|min|max)/i.test(cell));
    if (isTotal || cells.every((cell) => Number.isNaN(parseNumber(cell)))) return;
    if (this.skipped.count++ === 0) this.skipped.line = line;
  }

  /** To be called once all rows are read. Throws `Reread`, or an InputError if nothing settles a doubt. */
  finish(rowsRead: number): void {
    const settled = { ...this.settleDecimal(), ...this.settleDates() };
    if (Object.keys(settled).length > 0) throw new Reread(settled);
    const { strange, skipped, attempt } = this;
    if (skipped.count > 0) {
      const cause = `${counted(skipped.count, 'row')} with no readable time, the first on line ${skipped.line}`;
      if (skipped.count > 2 + rowsRead / 10 || rowsRead === 0)
        throw ambiguous(`there are ${cause}`, attempt.options.dateOrder ? 'dateOrder' : 'timeColumn');
      attempt.warn(`Left out ${cause}.`);
    }
    if (strange.count > 0)
      attempt.warn(
        `Took ${counted(strange.count, 'value')} for missing, being no number: the first is ${strange.example}.`,
      );
  }

  /** NaN between power and energy. */
  private factorOf(suffix: string, unit: Unit | undefined): number {
    if (!unit || suffix === '') return 1;
    if (!this.suffixes.has(suffix)) this.suffixes.set(suffix, traitsOf(suffix).unit);
    const own = this.suffixes.get(suffix);
    return own?.energy === unit.energy ? own.factor / unit.factor : NaN;
  }

  private settleDecimal(): Pick<ProfileOptions, 'decimal'> {
    const { options, spelling } = this.attempt;
    const decimal = options.decimal ?? this.survey.verdict(spelling.delimiter);
    if (!decimal) {
      const cause = `the mark in ${quoted(this.survey.example ?? '')} may be a decimal mark or may set off thousands`;
      throw ambiguous(cause, 'decimal', 'point or comma');
    }
    spelling.decimal = decimal;
    return !options.decimal && this.survey.changesWith(decimal) ? { decimal } : {};
  }

  private settleDates(): Pick<ProfileOptions, 'dateOrder'> {
    const { options, preset, spelling } = this.attempt;
    const doubtful = this.dates.find((date) => date.dmy !== date.mdy);
    if (!doubtful) return {};
    const choice = options.dateOrder
      ? { order: options.dateOrder, certain: true }
      : chooseDateOrder(this.dates);
    const dateOrder = choice?.order ?? preset?.dateOrder;
    if (!dateOrder)
      throw ambiguous(
        `the date ${quoted(doubtful.text)} may have the day or the month first`,
        'dateOrder',
        'dmy or mdy',
      );
    spelling.dateOrder = dateOrder;
    if (choice?.certain === false && dateOrder !== preset?.dateOrder)
      this.attempt.warn(
        `Dates such as ${quoted(doubtful.text)} are read ${ORDER_NAMES[dateOrder]}, since they then follow each other; ` +
          `if that is wrong, give ${option('dateOrder')}.`,
      );
    return dateOrder === this.order ? {} : { dateOrder };
  }
}
