/** Turns the value cells of one table into exact kWh. */
import { InputError, quoted } from '@app/core';
import { type DecimalMark, DecimalSurvey, headingKey, parseNumber } from '@app/table';
import { exactKWh, remembering } from '../rows.js';

export interface ValueOptions {
  /** Wh, kWh or MWh, in place of what the file says. */
  readonly unit?: string | undefined;
  readonly decimal?: DecimalMark | undefined;
}

const EXPONENTS = new Map([
  ['wh', -3],
  ['kwh', 0],
  ['mwh', 3],
]);
const NO_VALUE = /^(|-+|null|nil|none|nan|n\/?a|#n\/a|\\n)$/i;
const WITH_UNIT = /^(.*?\d)[\s*]*([km]?wh)$/i;
/** Beyond this a double would round. */
const LONG_DECIMAL = /^-?\d+[.,]\d{10,50}$/;

export class Values {
  readonly notes = new Set<string>();
  private readonly decimal: DecimalMark | undefined;
  private readonly parsers = new Map<string, (text: string) => string | null>();

  /** @param sample cells from the top of the table */
  constructor(
    private readonly options: ValueOptions,
    sample: readonly string[],
    delimiter: string | undefined,
  ) {
    const numbers = sample.map((text) => WITH_UNIT.exec(text)?.[1] ?? text);
    const survey = new DecimalSurvey();
    for (const text of numbers) survey.see(text);
    // With no mark in sight, a later one is taken for a decimal mark.
    const marked = numbers.some((text) => /[.,]/.test(text));
    this.decimal = options.decimal ?? (marked ? survey.verdict(delimiter) : undefined);
    if (this.decimal === undefined && survey.example !== undefined)
      this.notes.add(
        `The mark in ${quoted(survey.example)} is read as a decimal mark; if it parts thousands, name the decimal mark with --decimal.`,
      );
  }

  /** Null if the cell says that there is no value. */
  read(text: string, unit: string): string | null {
    let parse = this.parsers.get(unit);
    if (!parse) {
      if (this.parsers.size > EXPONENTS.size * 4) this.parsers.clear();
      this.parsers.set(unit, (parse = remembering((cell) => this.parse(cell, unit))));
    }
    return parse(text);
  }

  private parse(text: string, givenUnit: string): string | null {
    if (NO_VALUE.test(text)) return null;
    const [, digits = text, ownUnit = givenUnit] = WITH_UNIT.exec(text) ?? [];
    const number = parseNumber(digits, this.decimal);
    if (Number.isNaN(number)) throw new InputError('bad-value', `${quoted(text)} is not a number`);
    const unit = this.options.unit ?? ownUnit;
    if (unit === '') this.notes.add('Values without a unit are read as kWh; --unit names another.');
    const exponent = EXPONENTS.get(headingKey(unit) || 'kwh');
    if (exponent === undefined)
      throw new InputError(
        'bad-unit',
        `${quoted(unit)} is not Wh, kWh or MWh; if it means one of them, say which with --unit`,
      );
    return exactKWh(LONG_DECIMAL.test(digits) ? digits.replace(',', '.') : String(number), exponent);
  }
}

/** The unit in a heading such as `Energy (Wh)` or `kwh_import`, or an empty string. */
export function unitIn(heading: string): string {
  const key = headingKey(heading);
  return (/[km]?wh$/.exec(key) ?? /^[km]?wh/.exec(key))?.[0] ?? '';
}
