/** Rows for tests: a meter whose quarter hours all differ. */
import { MINUTE_MS } from '@app/core';
import { type StoredRow, type TruthRow, exactKWh } from '../rows.js';

export const START_MS = Date.UTC(2026, 2, 10);
export const QUARTER_MS = 15 * MINUTE_MS;

/** Period n, from 1, has 100 + n^2 Wh of import and 7n Wh of export. */
export function truthRows(
  periods: number,
  importWh = (n: number) => 100 + n * n,
  exportWh = (n: number) => 7 * n,
) {
  return Array.from({ length: periods }, (_, at): TruthRow[] => {
    const period = { endMs: START_MS + (at + 1) * QUARTER_MS, lengthMs: QUARTER_MS, departed: false };
    return [
      { obis: '1.29.0', value: exactKWh(`${importWh(at + 1)}`, -3), ...period },
      { obis: '2.29.0', value: exactKWh(`${exportWh(at + 1)}`, -3), ...period },
    ];
  }).flat();
}

/** What a faultless head-end stores, each row then changed as given. */
export function storedRows(
  truth: readonly TruthRow[],
  change: (row: StoredRow, at: number) => Partial<StoredRow> = () => ({}),
): StoredRow[] {
  return truth.map(({ obis, endMs, lengthMs, value }, at) => {
    const row: StoredRow = {
      obis,
      atMs: endMs,
      stamp: 'end',
      orLaterMs: 0,
      lengthMs,
      value,
      estimated: false,
      line: at + 2,
    };
    return { ...row, ...change(row, at) };
  });
}
