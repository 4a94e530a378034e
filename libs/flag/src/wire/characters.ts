/** The control characters of IEC 62056-21, and even parity as an 8N1 port sees it. */

export const SOH = 0x01;
export const STX = 0x02;
export const ETX = 0x03;
export const EOT = 0x04;
export const ACK = 0x06;
export const LF = 0x0a;
export const CR = 0x0d;
export const NAK = 0x15;
/** `/` opens a request and an identification. */
export const START = 0x2f;
/** `!` closes an address and a readout. */
export const END = 0x21;

/** The character with bit 7 set where its low seven bits hold an odd number of ones. */
export function withParityBit(byte: number): number {
  let ones = byte & 0x7f;
  ones ^= ones >> 4;
  ones ^= ones >> 2;
  ones ^= ones >> 1;
  return (byte & 0x7f) | ((ones & 1) << 7);
}

/** A copy with even parity in bit 7, which is how 7E1 characters pass an 8N1 bridge. */
export function addParity(bytes: Uint8Array): Buffer {
  return Buffer.from(Uint8Array.from(bytes, withParityBit));
}

/** The bytes with bit 7 cleared: a copy if any had it set, and otherwise the same buffer. */
export function stripParity(bytes: Buffer): Buffer {
  for (let i = 0; i < bytes.length; i++) {
    if ((bytes[i] ?? 0) > 0x7f) return Buffer.from(Uint8Array.from(bytes, (byte) => byte & 0x7f));
  }
  return bytes;
}
