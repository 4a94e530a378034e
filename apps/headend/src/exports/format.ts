/** What an export format is, and how its text is put together. */
import type { MeterPeriods } from '../history/period.repository.js';

export interface ExportFormat {
  readonly type: string;
  /** One writer serves one export. */
  open(nowMs: number): ExportWriter;
}

export interface ExportWriter {
  readonly fileName: string;
  readonly head: string;
  meter(data: MeterPeriods): Iterable<string>;
  readonly tail: string;
}

const CHUNK_LENGTH = 64 * 1024;

/** Nothing is given before the first query has worked, so that an early failure is still a problem document. */
export async function* exportText(
  writer: ExportWriter,
  meters: AsyncIterable<MeterPeriods>,
): AsyncGenerator<string> {
  let text = writer.head;
  for await (const data of meters)
    for (const piece of writer.meter(data)) {
      text += piece;
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
  yield text + writer.tail;
}

/** Splits items into runs of neighbours with the same key. */
export function runsOf<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): [Item, ...Item[]][] {
  const runs: [Item, ...Item[]][] = [];
  let lastKey: unknown;
  for (const item of items) {
    const key = keyOf(item);
    const run = runs.at(-1);
    if (run && key === lastKey) run.push(item);
    else runs.push([item]);
    lastKey = key;
  }
  return runs;
}
