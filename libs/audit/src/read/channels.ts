/** The spellings of the two channels, and of a row's quality. */
import { headingKey } from '@app/table';
import type { Obis } from '../rows.js';

export const IMPORT_WORDS = 'import imported consumption delivered forward bezug verbrauch afname'.split(' ');
export const EXPORT_WORDS = 'export exported generation received reverse feedin einspeisung injectie'.split(
  ' ',
);

/** `1.29.0`, `1-0:1.29.0*255`, `1.0.1.29.0.255`, or the six bytes in hex. */
const CODE = /^(?:(?:1[-.])?[01][:.])?0*([12])\.0*29(?:\.0+(?:[*.&](?:255|ff))?)?$|^010[01]0([12])1d00ff$/;
const SIGNED = /^(?:a([+-])|([+-])a)$/;
const FILLER = /active|energy|[km]?wh/g;

/** Undefined for any other channel. */
export function obisOf(text: string): Obis | undefined {
  const plain = text.normalize('NFKC').toLowerCase().replace(/[\s']/g, '');
  const [, quantity, hexQuantity] = CODE.exec(plain) ?? [];
  const [, after, before] = SIGNED.exec(plain) ?? [];
  const word = headingKey(plain).replace(FILLER, '');
  const mark = quantity ?? hexQuantity ?? after ?? before;
  // E1 and B1 are NEM12's names.
  if (mark === '1' || mark === '+' || [...IMPORT_WORDS, 'in', 'e1'].includes(word)) return '1.29.0';
  if (mark === '2' || mark === '-' || [...EXPORT_WORDS, 'out', 'b1'].includes(word)) return '2.29.0';
  return undefined;
}

export type Standing = 'measured' | 'estimated' | 'absent' | 'unknown';

/** Single letters are NEM12's: actual; estimated, substituted and final substitute; null. */
const STANDINGS: [Standing, RegExp][] = [
  ['measured', /^(|a|actual|suspect|measured|valid|validated|ok|good|real|raw|gemessen|wahrerwert)$/],
  ['estimated', /^([esf]|est|estim.*|substitut.*|interpol.*|ersatzwert|geschatzt|geschat)$/],
  ['absent', /^(n|missing|nodata|gap|fehlt)$/],
];

export function standingOf(quality: string): Standing {
  const word = headingKey(quality);
  return STANDINGS.find(([, pattern]) => pattern.test(word))?.[0] ?? 'unknown';
}
