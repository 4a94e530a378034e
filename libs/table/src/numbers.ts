/** Numbers as people and spreadsheets write them. */

export type DecimalMark = 'point' | 'comma';

const PLAIN = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
const GROUPED = {
  point: /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/,
  comma: /^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/,
};
/** One mark with three digits behind it, which may be a fraction or a thousand. */
const TWO_WAYS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const MAX_LENGTH = 64;

/**
 * NaN for anything that is not a finite number. `decimal` matters only to the likes of `1,234`;
 * without it, such a mark is taken for a decimal mark.
 */
export function parseNumber(text: string, decimal?: DecimalMark): number {
  if (text.length > MAX_LENGTH) return NaN;
  const value = Number(decimal !== 'comma' && PLAIN.test(text) ? text : plainOf(text, decimal));
  return Number.isFinite(value) ? value : NaN;
}

/** Works out a table's decimal mark from the numbers that it is shown. */
export class DecimalSurvey {
  /** The first number seen that can be read two ways. */
  example: string | undefined;
  private readonly proof = { point: 0, comma: 0 };
  private readonly doubts = { point: 0, comma: 0 };
  private hundreds = 0;

  see(text: string): void {
    const point = text.lastIndexOf('.');
    const comma = text.lastIndexOf(',');
    if (point === comma) {
      if (text.length === 3 && Number(text) >= 100) this.hundreds++;
      return;
    }
    const mark = point > comma ? 'point' : 'comma';
    const other = mark === 'point' ? 'comma' : 'point';
    if (text.length - Math.max(point, comma) === 4 && TWO_WAYS.test(text)) {
      this.doubts[mark]++;
      this.example ??= text;
    } else if (this.proof[mark] < 1000 && !Number.isNaN(parseNumber(text)))
      this.proof[GROUPED[other].test(text) ? other : mark]++;
  }

  /** Undefined if `example` could be either. The table's delimiter hints at its locale. */
  verdict(delimiter?: string): DecimalMark | undefined {
    const { proof, doubts } = this;
    if (proof.point !== proof.comma) return proof.point > proof.comma ? 'point' : 'comma';
    // Beside the likes of 950, the likes of 1.050 look like thousands.
    if (doubts.comma === 0)
      return doubts.point > 0 && this.hundreds > 0 && delimiter !== ',' ? undefined : 'point';
    return doubts.point === 0 && this.hundreds === 0 && delimiter === ';' ? 'comma' : undefined;
  }

  /** Whether any number seen reads otherwise with this mark than it did with none given. */
  changesWith(decimal: DecimalMark): boolean {
    return this.doubts[decimal === 'point' ? 'comma' : 'point'] > 0;
  }
}

function plainOf(text: string, decimal: DecimalMark | undefined): string {
  const tidy = /^-?[\d.,]+$/.test(text) ? text : tidied(text);
  const mark = TWO_WAYS.test(tidy) ? decimal : GROUPED.point.test(tidy) ? 'point' : 'comma';
  const grouped = mark !== undefined && GROUPED[mark].test(tidy);
  const plain = (grouped ? tidy.replaceAll(mark === 'point' ? ',' : '.', '') : tidy).replace(',', '.');
  return PLAIN.test(plain) ? plain : 'NaN';
}

/** Full-width digits, typographic and accountants' minus signs, and spaces or apostrophes between thousands. */
function tidied(text: string): string {
  return text
    .normalize('NFKC')
    .trim()
    .replace(/^'/, '')
    .replace(/^[−–]/, '-')
    .replace(/^(\d.*\d|\d)-$/, '-$1')
    .replace(/^\((.+)\)$/, '-$1')
    .replace(/(?<=\d)[ '’](?=\d{3}(?!\d))/g, '');
}
