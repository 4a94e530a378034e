/** Numbers as zero-padded text. A readout is mostly these, so they come from tables. */

const padded = (width: number) =>
  Array.from({ length: 10 ** width }, (_, value) => String(value).padStart(width, '0'));
const TWO = padded(2);
const THREE = padded(3);
const FRACTIONS = THREE.map((text) => `.${text}`);

export function digits(value: number, width: number): string {
  return (
    (width === 2 ? TWO[value] : width === 3 ? THREE[value] : undefined) ?? String(value).padStart(width, '0')
  );
}

/** A whole number of thousandths, with three decimals and at least `width` digits before the point. */
export function thousandths(value: number, width = 1): string {
  const whole = Math.floor(value / 1000);
  const fraction = FRACTIONS[value - whole * 1000] ?? '';
  if (width !== 6) return (width === 1 ? String(whole) : digits(whole, width)) + fraction;
  if (value === 0) return '000000.000';
  const high = Math.floor(whole / 1000);
  return digits(high, 3) + digits(whole - high * 1000, 3) + fraction;
}

export function hex(value: number, width: number): string {
  return value.toString(16).toUpperCase().padStart(width, '0');
}

export function hexOf(bytes: Uint8Array, separator = ''): string {
  return Array.from(bytes, (byte) => hex(byte, 2)).join(separator);
}
