/** The hex record loader: the DE's only console, and the FE's after `CLC`. It answers `!`, or `?` and a reason. */
import { Buffer } from 'node:buffer';
import { SECOND_MS } from '@app/core';
import { CE_RAM } from '../chip/parameters.js';
import { Refusal } from '../firmware/device.js';
import { byteSum } from '../firmware/eeprom.js';
import { CE_WORDS } from '../memory/ce-ram.js';
import { RTC_ADDRESS } from '../memory/io-ram.js';
import { RTC_BYTES } from '../memory/rtc-cell.js';
import { isXdata, readMemory, readSfr } from '../memory/xdata.js';
import type { MeterCore } from '../meter-core.js';
import type { Transaction } from '../transaction.js';
import { hexRecord, RECORD } from './hex-record.js';

const TIMEOUT_MS = 30 * SECOND_MS;
const WILDCARD_CHECKSUM = 0xff;
/** Count, address and type. */
const HEAD_BYTES = 4;
const READS: readonly number[] = [RECORD.readCe, RECORD.readXdata, RECORD.readRtc, RECORD.readSfr];

export class HexLoader {
  /** The digits since the colon, while a record is coming in. */
  private record: string | undefined;
  private lastDigitMs = 0;
  private lineEmpty = true;
  /** What is being passed over: a comment up to the line's end, or junk up to that or the next colon. */
  private skipping: 'comment' | 'junk' | undefined;

  constructor(private readonly meter: MeterCore) {}

  timeOut(nowMs: number): string {
    if (this.record === undefined || nowMs - this.lastDigitMs < TIMEOUT_MS) return '';
    this.record = undefined;
    return '\r\n';
  }

  /** Gives a reply as soon as there is one; a record needs no line end. */
  take(char: string, nowMs: number): string | undefined {
    if (char === '\r' || char === '\n') return this.endLine();
    if (char === ' ' || char === '\t' || this.skipping === 'comment') return undefined;
    this.lineEmpty = false;
    this.lastDigitMs = nowMs;
    if (char === ':' || char === '/') {
      const reply = this.abandon();
      this.record = char === ':' ? '' : undefined;
      this.skipping = char === '/' ? 'comment' : undefined;
      return reply;
    }
    if (this.skipping) return undefined;
    if (this.record !== undefined && /[0-9a-f]/i.test(char)) return this.addDigit(this.record + char, nowMs);
    this.record = undefined;
    this.skipping = 'junk';
    return '? a record is a colon and pairs of hex digits\r\n';
  }

  private endLine(): string | undefined {
    const reply = this.lineEmpty ? '*\r\n' : this.abandon();
    this.lineEmpty = true;
    this.record = this.skipping = undefined;
    return reply;
  }

  private abandon(): string | undefined {
    return this.record === undefined ? undefined : '? the record is shorter than its count says\r\n';
  }

  private addDigit(record: string, nowMs: number): string | undefined {
    const [count = 0, , , type = 0] = Buffer.from(record.slice(0, 2 * HEAD_BYTES), 'hex');
    const complete = record.length === 2 * (HEAD_BYTES + (READS.includes(type) ? 0 : count) + 1);
    this.record = complete ? undefined : record;
    if (!complete) return undefined;
    try {
      return `${this.meter.transact(nowMs, (transaction) => load(Buffer.from(record, 'hex'), transaction))}!\r\n`;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.skipping = 'junk';
      return `? ${error.message}\r\n`;
    }
  }
}

/** Carries out a whole record. A read gives the record that would write the same bytes back. */
function load(record: Buffer, transaction: Transaction): string {
  if (record.at(-1) !== WILDCARD_CHECKSUM && byteSum(record) !== 0) throw new Refusal('bad checksum');
  const { device } = transaction;
  const count = record.readUInt8(0);
  const address = record.readUInt16BE(1);
  const type = record.readUInt8(3);
  const data = record.subarray(HEAD_BYTES, -1);
  const answer = (bytes: Buffer) => `${hexRecord(address, type - 1, bytes)}\r\n`;
  switch (type) {
    case RECORD.readCe:
      return answer(readMemory(device, ceAddress(address, count), count));
    case RECORD.readXdata:
      return answer(readMemory(device, address, count));
    case RECORD.readRtc:
      return answer(
        Buffer.concat([readMemory(device, RTC_ADDRESS + address, rtcCount(address, count))], count),
      );
    case RECORD.readSfr:
      return answer(readSfr(device, address, count));
    case RECORD.writeCe:
    case RECORD.writeCeToo:
      transaction.write('xdata', ceAddress(address, count), data);
      break;
    case RECORD.writeXdata:
      transaction.write('xdata', address, data);
      break;
    case RECORD.writeRtc:
      transaction.write('xdata', RTC_ADDRESS + address, data.subarray(0, rtcCount(address, count)));
      break;
    case RECORD.writeSfr:
      transaction.write('sfr', address, data);
      break;
    case RECORD.endOfFile:
      if (count !== 0) throw new Refusal('the end record is :00000001FF');
      transaction.order({ kind: 'command', command: 'save-calibration' });
      break;
    default:
      throw new Refusal('the record types are 00 to 09');
  }
  return '';
}

/** The vendor's examples use both a word's number and its address in XDATA. */
function ceAddress(address: number, count: number): number {
  const physical = address < CE_WORDS ? CE_RAM + 4 * address : address;
  const inside = physical >= CE_RAM && physical < CE_RAM + 4 * CE_WORDS && isXdata(physical, count);
  if (!inside) throw new Refusal('CE data is at words 00-7F, or at 1000-11FF');
  return physical;
}

/** The vendor's record has an eighth byte after the clock's seven, which means nothing. */
function rtcCount(offset: number, count: number): number {
  if (offset >= RTC_BYTES || offset + count > RTC_BYTES + 1)
    throw new Refusal('the clock has 8 bytes, from 0000');
  return Math.min(count, RTC_BYTES - offset);
}
