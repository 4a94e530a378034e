/** Baud rates, the characters that offer them, and the time that bytes take on the line. */

/** In the order of their mode C characters, `0` to `6`. */
export const BAUD_RATES = [300, 600, 1200, 2400, 4800, 9600, 19200] as const;
export type BaudRate = (typeof BAUD_RATES)[number];

/** Modes A, B and C open at this rate. */
export const OPENING_BAUD = 300;
export const MODE_D_BAUD = 2400;

/** A start bit, seven data bits, parity and a stop bit. */
const BITS_PER_CHARACTER = 10;

/** The Z of an identification or option select. Mode B has none for 300 Bd, which is mode A. */
export function baudCharacter(baud: BaudRate, mode: 'B' | 'C' = 'C'): string {
  return (mode === 'C' ? '0123456' : ' ABCDEF').charAt(BAUD_RATES.indexOf(baud));
}

/** What the Z of an identification offers. The rate is undefined where the standard reserves the character. */
export function offerOf(z: string): { mode: 'A' | 'B' | 'C'; baud: BaudRate | undefined } {
  if (z >= '0' && z <= '9') return { mode: 'C', baud: BAUD_RATES[Number(z)] };
  if (z >= 'A' && z <= 'I') return { mode: 'B', baud: BAUD_RATES[z.charCodeAt(0) - 0x40] };
  return { mode: 'A', baud: OPENING_BAUD };
}

export function wireTimeMs(characters: number, baud: number): number {
  return (characters * BITS_PER_CHARACTER * 1000) / baud;
}
