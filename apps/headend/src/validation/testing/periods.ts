/** Quarter-hour periods for tests, counted from a Monday's midnight. */
import { MINUTE_MS } from '@app/core';
import type { Period } from '../period.js';

export const MONDAY_MS = Date.UTC(2026, 2, 9);

export function quarter(n: number): number {
  return MONDAY_MS + n * 15 * MINUTE_MS;
}

/** The period that ends with quarter n. */
export function period(n: number, importKWh: number, more: Partial<Period> = {}): Period {
  const energy = { importKWh: importKWh.toFixed(3), exportKWh: '0.000' };
  return { endMs: quarter(n), minutes: 15, status: 0, quality: 'actual', ...energy, ...more };
}

export function periods(first: number, importsKWh: readonly number[]): Period[] {
  return importsKWh.map((kWh, i) => period(first + i, kWh));
}
