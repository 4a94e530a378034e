/** One meter's rows while they wait to be compared: two flat arrays, which cost the garbage collector next to nothing. */
import { type Obis, type StoredRow, type TruthRow, meterKeyOf } from '@app/audit';

export interface MeterRows {
  /** The address as the simulator spells it, or else as the file does. */
  readonly name: string;
  readonly truth: TruthRow[];
  /** In the order of their lines. */
  readonly stored: StoredRow[];
}

const TRUTH = 1;
const EXPORT = 2;
/** Departed, or estimated. */
const MARKED = 4;
const AT_START = 8;
const NUMBERS_PER_ROW = 4;
/** `orLaterMs` shares a number with the flags. */
const FLAGS_SPAN = 16;

export class PackedMeter {
  readonly key: string;
  private hasTruth = false;
  private numbers: number[] = [];
  private values: string[] = [];

  constructor(public name: string) {
    this.key = meterKeyOf(name);
  }

  static fromLine(line: string): PackedMeter {
    const [name = '', hasTruth, values = '', numbers = ''] = line.split('\t');
    const meter = new PackedMeter(JSON.parse(name) as string);
    const doubles = new Float64Array(new Uint8Array(Buffer.from(numbers, 'base64')).buffer);
    meter.hasTruth = hasTruth === 'true';
    meter.values = values.split(' ');
    for (const number of doubles) meter.numbers.push(number);
    return meter;
  }

  get size(): number {
    return this.numbers.length / NUMBERS_PER_ROW;
  }

  addStored({ obis, estimated, stamp, orLaterMs, atMs, lengthMs, line, value }: StoredRow): void {
    const flags = flagsOf(obis, estimated) | (stamp === 'start' ? AT_START : 0);
    this.numbers.push(flags + orLaterMs * FLAGS_SPAN, atMs, lengthMs, line);
    this.values.push(value);
  }

  addTruth(address: string, rows: readonly TruthRow[]): void {
    [this.name, this.hasTruth] = [address, true];
    for (const { obis, departed, endMs, lengthMs, value } of rows) {
      this.numbers.push(flagsOf(obis, departed) | TRUTH, endMs, lengthMs, 0);
      this.values.push(value);
    }
  }

  absorb(part: PackedMeter): void {
    if (part.hasTruth) [this.name, this.hasTruth] = [part.name, true];
    this.numbers = this.numbers.concat(part.numbers);
    this.values = this.values.concat(part.values);
  }

  toLine(): string {
    const numbers = Buffer.from(new Float64Array(this.numbers).buffer).toString('base64');
    return `${JSON.stringify(this.name)}\t${this.hasTruth}\t${this.values.join(' ')}\t${numbers}\n`;
  }

  unpack(): MeterRows {
    const rows: MeterRows = { name: this.name, truth: [], stored: [] };
    const number = (row: number, place: number) => this.numbers[row * NUMBERS_PER_ROW + place] ?? 0;
    for (const [row, value] of this.values.entries()) {
      const flags = number(row, 0) % FLAGS_SPAN;
      const obis = flags & EXPORT ? '2.29.0' : '1.29.0';
      const marked = (flags & MARKED) > 0;
      const atMs = number(row, 1);
      const lengthMs = number(row, 2);
      if (flags & TRUTH) rows.truth.push({ obis, endMs: atMs, lengthMs, value, departed: marked });
      else {
        const stamp = flags & AT_START ? 'start' : 'end';
        const orLaterMs = (number(row, 0) - flags) / FLAGS_SPAN;
        rows.stored.push({
          obis,
          atMs,
          stamp,
          orLaterMs,
          lengthMs,
          value,
          estimated: marked,
          line: number(row, 3),
        });
      }
    }
    rows.stored.sort((a, b) => a.line - b.line);
    return rows;
  }
}

function flagsOf(obis: Obis, marked: boolean): number {
  return (obis === '2.29.0' ? EXPORT : 0) | (marked ? MARKED : 0);
}
