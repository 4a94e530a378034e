/** Rows in PostgreSQL's binary COPY format, which it stores at about half the cost of an INSERT. */
import pg from 'pg';
import { POSTGRES_EPOCH_MS } from './columns.js';
import type { Queryable } from './pool.js';

/** The signature, then no flags and no extension. */
const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
/** Small enough for the allocator to use again. One large buffer would be fresh pages from the system each time. */
const CHUNK_BYTES = 60 * 1024;
const NEGATIVE = 0x4000;
const ZERO = 0x30;
/** What JavaScript makes of a number from 1e21 on. */
const EXPONENT_FORM = /^-?\d(\.\d+)?e\+\d+$/;

/** Begin each row with `row`, and then give its values in the order of the columns, each in its exact type. */
export class CopyRows {
  private readonly full: Buffer[] = [];
  private bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private view = new DataView(this.bytes.buffer);
  private at = HEADER.copy(this.bytes);

  constructor(
    private readonly table: string,
    private readonly columns: readonly string[],
  ) {}

  row(): this {
    const at = this.take(2);
    this.view.setInt16(at, this.columns.length);
    return this;
  }

  smallint(value: number): this {
    if ((value << 16) >> 16 !== value) throw new RangeError(`${value} is no smallint`);
    const at = this.field(2);
    this.view.setInt16(at, value);
    return this;
  }

  int(value: number): this {
    if ((value | 0) !== value) throw new RangeError(`${value} is no integer of 32 bits`);
    const at = this.field(4);
    this.view.setInt32(at, value);
    return this;
  }

  /** A timestamptz, from milliseconds since 1970. */
  time(timeMs: number): this {
    const at = this.field(8);
    this.view.setBigInt64(at, BigInt(Math.round(timeMs) - POSTGRES_EPOCH_MS) * 1000n);
    return this;
  }

  /** An enum's label, in ASCII. */
  label(text: string): this {
    const at = this.field(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[at + i] = text.charCodeAt(i);
    return this;
  }

  /** Count, weight, sign and places, then digits of base 10,000 that are lined up with the point. */
  numeric(text: string | null): this {
    if (text === null) {
      const at = this.take(4);
      this.view.setInt32(at, -1);
      return this;
    }
    if (text.length > 4 && text.includes('e') && EXPONENT_FORM.test(text))
      return this.numeric(BigInt(Number(text)).toString());
    const first = text.startsWith('-') ? 1 : 0;
    const mark = text.indexOf('.');
    const point = mark < 0 ? text.length : mark;
    if (point === first) throw new RangeError(`${JSON.stringify(text)} is no decimal number`);
    const places = Math.max(0, text.length - point - 1);
    const whole = (point - first + 3) >> 2;
    const count = whole + ((places + 3) >> 2);
    const at = this.field(8 + 2 * count);
    const { view } = this;
    view.setInt16(at, count);
    view.setInt16(at + 2, whole - 1);
    view.setInt16(at + 4, first * NEGATIVE);
    view.setInt16(at + 6, places);
    for (let group = 0, place = point - 4 * whole; group < count; group++) {
      if (place === point) place++;
      let value = 0;
      for (const end = place + 4; place < end; place++) {
        const digit = place < first || place >= text.length ? 0 : text.charCodeAt(place) - ZERO;
        if (digit < 0 || digit > 9) throw new RangeError(`${JSON.stringify(text)} is no decimal number`);
        value = value * 10 + digit;
      }
      view.setInt16(at + 8 + 2 * group, value);
    }
    return this;
  }

  /** The client must be one connection, not a pool. Without rows nothing is sent. */
  async store(client: Queryable): Promise<void> {
    if (this.full.length === 0 && this.at === HEADER.length) return;
    const end = this.take(2);
    this.view.setInt16(end, -1);
    const text = `COPY ${this.table} (${this.columns.join(', ')}) FROM STDIN (FORMAT binary)`;
    await new Promise<void>((resolve, reject) => {
      const done = (error?: Error) => (error ? reject(error) : resolve());
      client.query(new CopyQuery(text, [...this.full, this.bytes.subarray(0, this.at)], done));
    });
  }

  private field(length: number): number {
    const at = this.take(4 + length);
    this.view.setInt32(at, length);
    return at + 4;
  }

  /** It may replace `bytes` and `view`, so call it before reading either. */
  private take(length: number): number {
    if (this.at + length > this.bytes.length) {
      this.full.push(this.bytes.subarray(0, this.at));
      this.bytes = Buffer.allocUnsafeSlow(Math.max(CHUNK_BYTES, length));
      this.view = new DataView(this.bytes.buffer);
      this.at = 0;
    }
    this.at += length;
    return this.at - length;
  }
}

class CopyQuery extends pg.Query {
  constructor(
    text: string,
    private readonly chunks: readonly Buffer[],
    done: (error?: Error) => void,
  ) {
    super(text, done);
  }

  /** pg calls it when the server asks for the rows. */
  handleCopyInResponse(connection: { sendCopyFromChunk(data: Buffer): void; endCopyFrom(): void }): void {
    for (const chunk of this.chunks) connection.sendCopyFromChunk(chunk);
    connection.endCopyFrom();
  }
}
