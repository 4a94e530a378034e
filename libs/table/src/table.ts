/** What a table looks like once it is open, whatever it was saved as. */
import { InputError } from '@app/core';

export const MAX_COLUMNS = 2000;
export const MAX_ROW_CHARS = 2 ** 20;
const HEAD_ROWS = 2000;
const HEAD_CELLS = 200_000;

/** A stream is read piece by piece, unless it is a zip or xlsx file. */
export type ByteSource = Uint8Array | AsyncIterable<Uint8Array>;

export interface TableOptions {
  /** One character, `tab` or `space`. Found from the text if not given. */
  delimiter?: string | undefined;
  encoding?: string | undefined;
  /** A workbook's sheet or an archive's file, by name or by number from 1. */
  sheet?: string | number | undefined;
  /** The share read so far. Not called for a stream, whose length is unknown. */
  onProgress?: ((share: number) => void) | undefined;
}

/** Cells are trimmed unless quoted, and empty cells at the end are left off. Empty rows are never given. */
export interface Row {
  /** Where it begins in the file, from 1. */
  line: number;
  cells: string[];
}

export interface TableOrigin {
  format: 'text' | 'xlsx';
  encoding?: string;
  /** A space stands for any run of blanks; empty means that there is one column. */
  delimiter?: string;
  sheet?: string;
  otherSheets?: string[];
}

export interface Table extends TableOrigin {
  /** The first 2,000 rows (fewer if they are very wide), to look for headings and formats in. */
  head: readonly Row[];
  /** All rows, the head's too, in batches. It can be iterated once. */
  batches: AsyncIterable<Row[]>;
}

export async function tableOf(origin: TableOrigin, batches: AsyncGenerator<Row[]>): Promise<Table> {
  let cells = 0;
  let rows = 0;
  const { first, all } = await peek(batches, (batch) => {
    for (const row of batch) cells += row.cells.length;
    return (rows += batch.length) >= HEAD_ROWS || cells >= HEAD_CELLS;
  });
  return { ...origin, head: first.flat().slice(0, HEAD_ROWS), batches: all };
}

/** Reads ahead until `enough`, and gives a stream that still begins at the beginning. */
export async function peek<Piece>(
  pieces: AsyncIterable<Piece>,
  enough: (piece: Piece) => boolean,
): Promise<{ first: Piece[]; all: AsyncGenerator<Piece> }> {
  const iterator = pieces[Symbol.asyncIterator]();
  const first: Piece[] = [];
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    first.push(next.value);
    if (enough(next.value)) break;
  }
  async function* all(): AsyncGenerator<Piece> {
    try {
      yield* first;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { first, all: all() };
}

/** Adds a row unless it is empty. */
export function addRow(rows: Row[], line: number, cells: string[]): void {
  while (cells.at(-1) === '') cells.pop();
  if (cells.length > MAX_COLUMNS) throw tooWide(line);
  if (cells.length > 0) rows.push({ line, cells });
}

export function tooWide(line: number): InputError {
  return new InputError('too-large', `line ${line} has more than the limit of ${MAX_COLUMNS} columns`);
}
