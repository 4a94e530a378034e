/** Intel hex records, as the loader takes and gives them. */
import { Buffer } from 'node:buffer';
import { hexOf } from '../digits.js';
import { byteSum } from '../firmware/eeprom.js';

export const RECORD = {
  writeCe: 0x00,
  endOfFile: 0x01,
  writeCeToo: 0x02,
  readCe: 0x03,
  writeXdata: 0x04,
  readXdata: 0x05,
  writeRtc: 0x06,
  readRtc: 0x07,
  writeSfr: 0x08,
  readSfr: 0x09,
} as const;

export function hexRecord(address: number, type: number, data: Buffer = Buffer.alloc(0)): string {
  const body = Buffer.of(data.length, address >> 8, address & 0xff, type, ...data);
  return `:${hexOf(body)}${hexOf(Uint8Array.of(-byteSum(body)))}`;
}
