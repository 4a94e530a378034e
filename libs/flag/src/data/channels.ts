/** What each column of a load profile means, and how its cells become energy. */
import { addDecimals, plainDecimal, scaleDecimal, shiftDecimal, subtractDecimals } from './decimal.js';
import { shortObis } from './obis.js';
import { kiloFormOf, standardUnit } from './units.js';

export interface Channel {
  /** Its place in a row. */
  readonly column: number;
  /** Energy per period (x.29), mean power (x.5), a register reading (x.8), or no energy at all, such as volts. */
  readonly kind: 'energy' | 'power' | 'register' | 'other';
  /** The id and unit of the result. */
  readonly obis: string;
  readonly unit: string;
  /** The power of ten from the column's unit to kilo. */
  readonly exponent: number;
}

const KINDS: Record<string, Channel['kind']> = {
  29: 'energy',
  9: 'energy',
  5: 'power',
  4: 'power',
  8: 'register',
};
/** Where a quantity comes in several forms, the first of these is used. */
const PREFERENCE: readonly Channel['kind'][] = ['energy', 'power', 'register', 'other'];

/** `columns` holds ids and units in turn. */
export function channelsOf(columns: readonly string[]): Channel[] {
  const channels = new Map<string, Channel>();
  for (let column = 0; 2 * column < columns.length; column++) {
    const channel = channelOf(column, columns[2 * column] ?? '', standardUnit(columns[2 * column + 1] ?? ''));
    const rival = channels.get(channel.obis);
    if (!rival || PREFERENCE.indexOf(channel.kind) < PREFERENCE.indexOf(rival.kind))
      channels.set(channel.obis, channel);
  }
  return [...channels.values()];
}

/** A cell's amount, or for a register its advance, in the unit of the result. */
export function inResultUnit(amount: string, channel: Channel, minutes: number): string {
  const kilo = shiftDecimal(amount, channel.exponent);
  return channel.kind === 'power' ? scaleDecimal(kilo, minutes, 60) : kilo;
}

/**
 * The advance between two readings as sent. A register wraps at the width of its field; a fall that no wrap
 * explains means that it was reset, and gives undefined.
 */
export function registerAdvance(before: string, after: string): string | undefined {
  const from = plainDecimal(before);
  const to = plainDecimal(after);
  if (from === undefined || to === undefined) return undefined;
  const advance = subtractDecimals(to, from);
  if (!advance.startsWith('-')) return advance;
  const digits = /\d+/.exec(before)?.[0].length ?? 0;
  const wrapped = addDecimals(advance, `1${'0'.repeat(digits)}`);
  return Number(wrapped) >= 0 && Number(wrapped) < 10 ** (digits - 1) ? wrapped : undefined;
}

function channelOf(column: number, id: string, unit: string): Channel {
  const [, quantity, processing = '', tariff] =
    /^((?:.*:)?\d+)\.(\d+)\.(\d+)$/.exec(shortObis(id) ?? '') ?? [];
  const kind = KINDS[processing];
  const kilo = kiloFormOf(unit === '' ? usualUnit(Number(quantity), kind === 'power') : unit);
  if (!kind || !kilo) return { column, kind: 'other', obis: id, unit, exponent: 0 };
  const isEnergy = kilo.unit.endsWith('h');
  return {
    column,
    // The unit outranks the code: some meters log kWh under x.5, or kW under x.29.
    kind: isEnergy ? (kind === 'register' ? kind : 'energy') : 'power',
    obis: `${quantity}.29.${tariff}`,
    unit: isEnergy ? kilo.unit : `${kilo.unit}h`,
    exponent: kilo.exponent,
  };
}

/** The unit of a column that names none. The quantities of the three phases repeat those of the total, 20 on. */
function usualUnit(quantity: number, isPower: boolean): string {
  const total = quantity <= 80 ? quantity % 20 : 0;
  const hours = isPower ? '' : 'h';
  if ([1, 2, 15, 16].includes(total)) return `kW${hours}`;
  if (total >= 3 && total <= 8) return `kvar${hours}`;
  return total === 9 || total === 10 ? `kVA${hours}` : '';
}
