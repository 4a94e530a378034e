/** The rates and options of a sign-on: what the meter offers, and what an option select makes of it (6.4). */
import {
  BAUD_RATES,
  baudCharacter,
  type BaudRate,
  identificationMessage,
  MODE_D_BAUD,
  OPENING_BAUD,
} from '../wire/index.js';
import type { MeterApplication } from './application.js';
import type { LineSettings } from './settings.js';

export interface Offer {
  readonly identification: Buffer;
  /** The rate of the request and the identification. */
  readonly openingBaud: BaudRate;
  readonly baud: BaudRate;
}

/** A `slow` meter runs from its battery and has no rate but 300 Bd. */
export function makeOffer(meter: MeterApplication, line: LineSettings, slow: boolean): Offer {
  const baud = slow ? OPENING_BAUD : topBaud(line);
  const openingBaud = line.fixedBaud || line.mode === 'D' ? baud : OPENING_BAUD;
  // A backslash pair announces options of mode C, and some readers refuse it in the other modes.
  const ident = line.mode === 'C' ? meter.ident : meter.ident.replace(/^(?:\\.)+/, '');
  return { identification: identificationMessage(meter.maker, zOf(line, baud), ident), openingBaud, baud };
}

/** What follows an option select; `text` comes after its ACK. All that is unsupported gives a slow readout. */
export function selectOption(
  text: string,
  offer: Offer,
  line: LineSettings,
): { programming: boolean; baud: BaudRate } {
  const y = text.charAt(2);
  const supported = text.startsWith('0') && (y === '0' || y === '1') && text.slice(3) === '\r\n';
  const baud = supported ? agreedBaud(BAUD_RATES[text.charCodeAt(1) - 0x30], offer, line) : undefined;
  if (baud === undefined) return { programming: false, baud: offer.openingBaud };
  return { programming: y === '1', baud: line.fixedBaud ? offer.baud : baud };
}

/** Some readers ask for this whatever is offered. */
const CUSTOMARY_BAUD = 9600;

function agreedBaud(asked: BaudRate | undefined, offer: Offer, line: LineSettings): BaudRate | undefined {
  if (asked === offer.baud || asked === OPENING_BAUD) return asked;
  if (asked === undefined || line.strictBaud) return undefined;
  if (asked < offer.baud) return asked;
  return asked === CUSTOMARY_BAUD ? offer.baud : undefined;
}

function topBaud(line: LineSettings): BaudRate {
  if (line.fixedBaud || line.mode === 'B' || line.mode === 'C') return line.baud;
  return line.mode === 'D' ? MODE_D_BAUD : OPENING_BAUD;
}

function zOf(line: LineSettings, baud: BaudRate): string {
  if (line.mode === 'D') return '3';
  return line.mode === 'A' ? ' ' : baudCharacter(baud, line.mode);
}
