/** Text as a seven-segment display shows it. The segments run from a at the top clockwise to f, with g in the middle. */

export interface Digit {
  lit: string;
  point: boolean;
}

const DIGITS = 8;
const GLYPHS: Partial<Record<string, string>> = {
  0: 'abcdef',
  1: 'bc',
  2: 'abdeg',
  3: 'abcdg',
  4: 'bcfg',
  5: 'acdfg',
  6: 'acdefg',
  7: 'abc',
  8: 'abcdefg',
  9: 'abcdfg',
  '-': 'g',
  C: 'adef',
  E: 'adefg',
  F: 'aefg',
  H: 'bcefg',
  L: 'def',
  O: 'abcdef',
};

/** Eight digits, filled from the right. A point belongs to the digit before it. */
export function digitsOf(text: string): Digit[] {
  const shown = (text.match(/[^.]\.?/g) ?? []).map((part) => ({
    lit: GLYPHS[part.charAt(0)] ?? '',
    point: part.length > 1,
  }));
  return [...Array<Digit>(DIGITS).fill({ lit: '', point: false }), ...shown].slice(-DIGITS);
}
