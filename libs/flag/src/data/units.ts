/** The spellings of units, and exact conversion of electrical ones to kilo. */
import { plainDecimal, shiftDecimal } from './decimal.js';
import type { Quantity } from './types.js';

const ELECTRICAL = ['W', 'Wh', 'var', 'varh', 'VA', 'VAh'];
const PREFIX_EXPONENTS = { '': -3, k: 0, M: 3, G: 6 };

/** By lower-case spelling. M is left out, as milli and mega differ only in case. */
const SPELLINGS = new Map<string, string>([
  ...[...ELECTRICAL, ...ELECTRICAL.map((unit) => `k${unit}`), 'Hz'].map(
    (unit) => [unit.toLowerCase(), unit] as const,
  ),
  ...Object.entries({ sec: 's', secs: 's', hour: 'h', hours: 'h', m3ph: 'm3/h' }),
]);

const TO_KILO = new Map(
  ELECTRICAL.flatMap((base) =>
    Object.entries(PREFIX_EXPONENTS).map(
      ([prefix, exponent]) => [prefix + base, { unit: `k${base}`, exponent }] as const,
    ),
  ),
);

/** `KWh` gives `kWh`. A unit that we do not know stays as sent. */
export function standardUnit(unit: string): string {
  if (unit === 'kWh' || unit === 'kW' || unit.length < 2) return unit;
  return SPELLINGS.get(unit.toLowerCase()) ?? unit;
}

/** For a unit of power or energy: its kilo form, and the power of ten that leads there. */
export function kiloFormOf(unit: string): { readonly unit: string; readonly exponent: number } | undefined {
  return TO_KILO.get(unit);
}

/** `1500 Wh` gives `1.500 kWh`; undefined unless it is a number in a unit of power or energy. */
export function inKiloUnits({ value, unit = '' }: Quantity): { value: string; unit: string } | undefined {
  const kilo = TO_KILO.get(unit);
  const number = plainDecimal(value);
  if (!kilo || number === undefined) return undefined;
  return { value: shiftDecimal(number, kilo.exponent), unit: kilo.unit };
}
