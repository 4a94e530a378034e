/** Many rows as one binary array per column, for `INSERT .. SELECT .. FROM unnest(..)`. */

/** `time` takes milliseconds since 1970; `numeric` and `json` take their text. */
export type ColumnType = 'int' | 'float' | 'bool' | 'time' | 'text' | 'numeric' | 'json';

type ValueOf<Type> = Type extends 'int' | 'float' | 'time' ? number : Type extends 'bool' ? boolean : string;
type Column<Row> = {
  [Type in ColumnType]: readonly [Type, (row: Row) => ValueOf<Type> | null | undefined];
}[ColumnType];

/** Names and oids from pg_type. Decimals travel as text and are cast by the server. */
const TYPES: Record<ColumnType, { cast: string; oid: number; bytes: number }> = {
  int: { cast: 'int4[]', oid: 23, bytes: 4 },
  float: { cast: 'float8[]', oid: 701, bytes: 8 },
  bool: { cast: 'bool[]', oid: 16, bytes: 1 },
  time: { cast: 'timestamptz[]', oid: 1184, bytes: 8 },
  text: { cast: 'text[]', oid: 25, bytes: 0 },
  numeric: { cast: 'text[]::numeric[]', oid: 25, bytes: 0 },
  json: { cast: 'json[]', oid: 114, bytes: 0 },
};

const HEADER_BYTES = 20;
export const POSTGRES_EPOCH_MS = Date.UTC(2000, 0, 1);

export class Columns<Row> {
  /** The names, ready for a column list. */
  readonly names: string;
  /** `unnest($1, ..) AS incoming(..)`, ready for a FROM clause. */
  readonly source: string;

  constructor(private readonly columns: Record<string, Column<Row>>) {
    const arrays = Object.values(columns).map(([type], i) => `$${i + 1}::${TYPES[type].cast}`);
    this.names = Object.keys(columns).join(', ');
    this.source = `unnest(${arrays.join(', ')}) AS incoming(${this.names})`;
  }

  /** `a = from.a, b = from.b` for every column but the given ones. */
  assignments(from: string, ...except: string[]): string {
    const names = Object.keys(this.columns).filter((name) => !except.includes(name));
    return names.map((name) => `${name} = ${from}.${name}`).join(', ');
  }

  /** The query's parameters. */
  encode(rows: readonly Row[]): Buffer[] {
    return Object.values(this.columns).map(([type, read]) =>
      encodeArray(
        type,
        rows.map((row) => read(row)),
      ),
    );
  }
}

/** SQL that gives a time column as a number of milliseconds, which is far cheaper to receive than a Date. */
export function epochMs(column: string): string {
  return `round(date_part('epoch', ${column}) * 1000)`;
}

/** PostgreSQL's array_recv format: dimensions, null flag, oid, length, lower bound, then sized elements. */
function encodeArray(type: ColumnType, values: (number | boolean | string | null | undefined)[]): Buffer {
  const { oid, bytes } = TYPES[type];
  let size = HEADER_BYTES + values.length * (4 + bytes);
  if (bytes === 0)
    for (const value of values) if (typeof value === 'string') size += Buffer.byteLength(value);
  const buffer = Buffer.allocUnsafe(size);
  let at = 0;
  for (const word of [1, 1, oid, values.length, 1]) at = buffer.writeInt32BE(word, at);
  for (const value of values) {
    if (value === null || value === undefined) at = buffer.writeInt32BE(-1, at);
    else if (typeof value === 'string') at = writeText(buffer, at, value);
    else at = writeNumber(buffer, buffer.writeInt32BE(bytes, at), type, Number(value));
  }
  return buffer.subarray(0, at);
}

function writeText(buffer: Buffer, at: number, text: string): number {
  // PostgreSQL refuses a NUL in text, and one meter's noise must not fail a whole batch.
  const length = buffer.write(text.includes('\0') ? text.replaceAll('\0', '?') : text, at + 4);
  return buffer.writeInt32BE(length, at) + length;
}

function writeNumber(buffer: Buffer, at: number, type: ColumnType, value: number): number {
  if (type === 'int') return buffer.writeInt32BE(value, at);
  if (type === 'float') return buffer.writeDoubleBE(value, at);
  if (type === 'bool') return buffer.writeUInt8(value, at);
  return buffer.writeBigInt64BE(BigInt(Math.round(value) - POSTGRES_EPOCH_MS) * 1000n, at);
}
