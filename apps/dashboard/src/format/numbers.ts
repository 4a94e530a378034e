/** Numbers as the dashboard shows them. The decimal sign is always a point, as on the meters. */

export const NONE = '–';

export interface Quantity {
  value: string;
  unit: string;
}

const formats = new Map<number, Intl.NumberFormat>();

export function decimal(value: number | string | null | undefined, places = 0): string {
  if (value === null || value === undefined) return NONE;
  let format = formats.get(places);
  if (!format) {
    const digits = { minimumFractionDigits: places, maximumFractionDigits: places };
    formats.set(places, (format = new Intl.NumberFormat('en-US', { ...digits, signDisplay: 'negative' })));
  }
  // Intl reads a decimal string exactly.
  return format.format(value as number).replace('-', '−');
}

/** `1 meter`, `1,000 meters`. */
export function counted(count: number, noun: string): string {
  return `${decimal(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** A value in kW or kWh, to four digits in the prefix that suits it. */
export function scaled(kilo: number | string, base: 'W' | 'Wh'): Quantity {
  const { divisor, unit } = scaleFor(Number(kilo), base);
  const value = Number(kilo) / divisor;
  const wholeDigits = Math.abs(value).toFixed(3).indexOf('.');
  return { value: decimal(value, value === 0 ? 0 : Math.max(0, 4 - wholeDigits)), unit };
}

export function scaleFor(kilo: number, base: 'W' | 'Wh'): { divisor: number; unit: string } {
  const size = Math.abs(kilo);
  if (size >= 1e6) return { divisor: 1e6, unit: `G${base}` };
  return size >= 1e3 ? { divisor: 1e3, unit: `M${base}` } : { divisor: 1, unit: `k${base}` };
}

/** Rounded down, so that only the whole is 100 %. */
export function percent(share: number | null): Quantity {
  if (share === null) return { value: NONE, unit: '%' };
  const hundredths = share >= 1 ? 10_000 : Math.min(9999, Math.floor(share * 10_000 + 1e-6));
  return { value: decimal(hundredths / 100, hundredths === 10_000 ? 0 : 2), unit: '%' };
}

/** A length of time, in the unit that suits it. */
export function duration(durationMs: number): Quantity {
  const size = Math.abs(durationMs);
  if (size < 1000) return { value: decimal(durationMs), unit: 'ms' };
  if (size < 120_000) return { value: decimal(durationMs / 1000, 1), unit: 's' };
  if (size < 7_200_000) return { value: decimal(durationMs / 60_000), unit: 'min' };
  if (size < 172_800_000) return { value: decimal(durationMs / 3_600_000, 1), unit: 'h' };
  return { value: decimal(durationMs / 86_400_000, 1), unit: 'd' };
}

/** A clock's error, with a plus when it is ahead. */
export function drift(driftMs: number | null): Quantity {
  if (driftMs === null) return { value: NONE, unit: '' };
  const { value, unit } =
    Math.abs(driftMs) < 1000 ? { value: decimal(driftMs / 1000, 1), unit: 's' } : duration(driftMs);
  return { value: driftMs >= 50 ? `+${value}` : value, unit };
}

export function fileSize(bytes: number): Quantity {
  return bytes < 1e6
    ? { value: decimal(bytes / 1e3, 1), unit: 'kB' }
    : { value: decimal(bytes / 1e6, 1), unit: 'MB' };
}

/** A value and its unit, which never part at the end of a line. */
export function written({ value, unit }: Quantity): string {
  return unit === '' ? value : `${value}\u00a0${unit}`;
}
