/** A meter's messages for tests, built without the codec that they test. */

export const IDENT = '/ABC5Bench-7\r\n';
export const ACK = '\x06';
export const NAK = '\x15';
export const BREAK = '\x01B0\x03q';
export const CHALLENGE = '\x01P0\x02()\x03`';
/** The BCC is that of IEC 62056-21's rule, worked out apart from our code. */
export const READOUT = '\x021.8.0(000123.4*kWh)\r\n!\r\n\x03\x7e';
export const READOUT_VALUES = [{ id: '1.8.0', value: '123.4', unit: 'kWh' }];
/** A DSMR telegram. Its CRC was worked out by polynomial division, apart from our code. */
export const DSMR =
  '/XYZ5\\2Porch-1\r\n\r\n0-0:1.0.0(261025023000W)\r\n1-0:1.8.1(000481.250*kWh)\r\n' +
  '0-1:24.2.1(261025020000S)(00077.310*m3)\r\n!5FFA\r\n';

type Kind = 'xor' | 'sum';

export function answer(text: string, kind?: Kind): string {
  return `\x02${checked(`${text}\x03`, kind)}`;
}

export function block(text: string): string {
  return `\x02${checked(`${text}\x04`)}`;
}

export function readout(lines: string, kind?: Kind): string {
  return answer(`${lines}!\r\n`, kind);
}

export function command(name: string, dataSet: string, kind?: Kind): string {
  return `\x01${checked(`${name}\x02${dataSet}\x03`, kind)}`;
}

export function spoiled(frame: string): string {
  return frame.slice(0, -1) + String.fromCharCode(frame.charCodeAt(frame.length - 1) ^ 0x55);
}

/** As an 8N1 port sees 7E1 characters. */
export function withParity(text: string): string {
  const ones = (byte: number) => byte.toString(2).replaceAll('0', '').length;
  return Buffer.from(codes(text).map((byte) => byte + (ones(byte) % 2) * 0x80)).toString('latin1');
}

function checked(text: string, kind: Kind = 'xor'): string {
  return text + String.fromCharCode(codes(text).reduce((a, b) => (kind === 'xor' ? a ^ b : (a + b) % 128)));
}

function codes(text: string): number[] {
  return [...Buffer.from(text, 'latin1')];
}
