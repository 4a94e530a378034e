/** Exact arithmetic on decimal strings. Unlike a general library it keeps trailing zeros: a meter's resolution. */

const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;

/** Longer runs of digits are text, such as a message in hex. */
const MAX_NUMBER_LENGTH = 64;
/** A quotient that does not end, such as a third, is rounded after this many further places. */
const EXTRA_PLACES = 6;

/** `+000057,600` gives `57.600`; undefined for anything but a number. */
export function plainDecimal(text: string): string | undefined {
  const sign = text.charCodeAt(0);
  const first = sign === PLUS || sign === MINUS ? 1 : 0;
  if (text.length > MAX_NUMBER_LENGTH) return undefined;
  let mark = text.length;
  for (let at = first; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char >= ZERO && char <= NINE) continue;
    if ((char !== POINT && char !== COMMA) || mark < at) return undefined;
    mark = at;
  }
  if (text.length - first === (mark < text.length ? 1 : 0)) return undefined;
  let start = first;
  while (start < mark - 1 && text.charCodeAt(start) === ZERO) start++;
  let plain = text.slice(start, mark === text.length - 1 ? mark : text.length);
  if (mark < text.length && text.charCodeAt(mark) === COMMA) plain = plain.replace(',', '.');
  if (start === mark) plain = `0${plain}`;
  return sign === MINUS && /[1-9]/.test(plain) ? `-${plain}` : plain;
}

/** The sum of two plain decimals, with as many places as the finer one. */
export function addDecimals(a: string, b: string): string {
  const places = Math.max(placesOf(a), placesOf(b));
  return fromUnits(toUnits(a, places) + toUnits(b, places), places);
}

export function subtractDecimals(a: string, b: string): string {
  return addDecimals(a, b.startsWith('-') ? b.slice(1) : `-${b}`);
}

/** Multiplies by a power of ten by moving the point. */
export function shiftDecimal(value: string, exponent: number): string {
  if (exponent === 0) return value;
  const places = Math.max(placesOf(value), exponent);
  return fromUnits(toUnits(value, places), places - exponent);
}

/** Multiplies by a fraction of whole numbers, with further places only where the result needs them. */
export function scaleDecimal(value: string, numerator: number, denominator: number): string {
  let places = placesOf(value);
  let product = toUnits(value, places) * BigInt(numerator);
  const divisor = BigInt(denominator);
  for (let extra = 0; extra < EXTRA_PLACES && product % divisor !== 0n; extra++, places++) product *= 10n;
  return fromUnits((2n * product + (product < 0n ? -divisor : divisor)) / (2n * divisor), places);
}

function placesOf(value: string): number {
  const point = value.indexOf('.');
  return point < 0 ? 0 : value.length - point - 1;
}

function toUnits(value: string, places: number): bigint {
  return BigInt(value.replace('.', '') + '0'.repeat(places - placesOf(value)));
}

function fromUnits(units: bigint, places: number): string {
  if (units < 0n) return `-${fromUnits(-units, places)}`;
  const digits = units.toString().padStart(places + 1, '0');
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
