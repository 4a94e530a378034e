/** Messages as Latin-1 text. The constants are literal, with the checks that the standard's rule gives. */

export { ACK, BREAK, NAK, READOUT, answer, command } from '../../reader-side/testing/messages.js';

export const REQUEST = '/?12345678!\r\n';
export const IDENTIFICATION = '/TSC5\\@71M6521FE\r\n';
export const SELECT_READOUT = '\x06050\r\n';
export const SELECT_PROGRAMMING = '\x06051\r\n';
export const P0 = '\x01P0\x02(12345678)\x03\x68';
export const P1 = '\x01P1\x02(00000000)\x03\x61';
export const R1 = '\x01R1\x021.8.0()\x03\x5a';
export const R1_ANSWER = '\x021.8.0(000123.4*kWh)\x03\x5f';

/** Adds the BCC, without the codec that is under test. */
export function checked(frame: string): string {
  const check = Buffer.from(frame.slice(1), 'latin1').reduce((xor, byte) => xor ^ byte, 0);
  return frame + String.fromCharCode(check);
}

export function fromHex(hex: string): string {
  return Buffer.from(hex, 'hex').toString('latin1');
}
