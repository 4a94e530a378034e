/** Compares one meter's stored rows with what it recorded. */
import { MINUTE_MS } from '@app/core';
import { type Obis, type StoredRow, type TruthRow, slotOf } from './rows.js';

export const FINDING_KINDS = ['missing', 'duplicated', 'mismatched', 'unexpected'] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export interface Example {
  meter: string;
  obis: string;
  end: string;
  /** In kWh; null if the meter recorded no such period. */
  expected: string | null;
  /** In kWh, one for each of the first stored rows. */
  stored: string[];
  /** Where those rows stand in the file. */
  lines?: number[];
  note?: string;
  /** The kinds of line fault and of field event that have hit the meter. `fillTrouble` fills them in. */
  faults: string[];
  events: string[];
}

/** One channel of one period, with all that either side says of it. */
export interface Slot {
  readonly obis: Obis;
  readonly endMs: number;
  readonly truth: TruthRow | undefined;
  readonly stored: StoredRow[];
}

export type Slots = Map<number, Slot>;

/**
 * `estimated` is a recorded period with nothing but an estimate. `filled` is an estimate where nothing was
 * recorded or could be read, which claims no measurement. `excused` left with its meter.
 */
export type Outcome =
  'matched' | 'mismatched' | 'missing' | 'estimated' | 'unexpected' | 'filled' | 'excused';

const USUAL_PERIOD_MS = 15 * MINUTE_MS;

/** Brings the two sides together by channel and end. */
export function pair(truth: readonly TruthRow[], stored: readonly StoredRow[]): Slots {
  const slots: Slots = new Map();
  for (const row of truth)
    slots.set(slotOf(row.obis, row.endMs), { obis: row.obis, endMs: row.endMs, truth: row, stored: [] });
  const periodMs = periodMsOf(truth);
  const endOf = (row: StoredRow) => row.atMs + (row.stamp === 'start' ? periodMs : 0);
  const put = (row: StoredRow, endMs: number) => {
    const slot = slots.get(slotOf(row.obis, endMs));
    if (slot) slot.stored.push(row);
    else slots.set(slotOf(row.obis, endMs), { obis: row.obis, endMs, truth: undefined, stored: [row] });
  };
  const putInFree = (row: StoredRow, suits: (slot: Slot) => boolean) => {
    const free = [endOf(row), endOf(row) + row.orLaterMs]
      .map((endMs) => slots.get(slotOf(row.obis, endMs)))
      .find((slot) => slot?.stored.length === 0 && suits(slot));
    return free?.stored.push(row);
  };
  const twoWays: StoredRow[] = [];
  for (const row of stored)
    if (row.orLaterMs > 0) twoWays.push(row);
    else put(row, endOf(row));
  // Rows come in any order, so only its value can tell which of a repeated hour's periods a row means.
  // Oldest first, as 02:00 and 03:00 may both want the instant of the change.
  twoWays.sort((a, b) => a.atMs - b.atMs);
  const unplaced = twoWays.filter((row) => !putInFree(row, (slot) => slot.truth?.value === row.value));
  for (const row of unplaced) if (!putInFree(row, () => true)) put(row, endOf(row));
  return slots;
}

export function periodMsOf(truth: readonly TruthRow[]): number {
  return truth.reduce((longestMs, row) => Math.max(longestMs, row.lengthMs), 0) || USUAL_PERIOD_MS;
}

/** Every measured row of a slot must match. Further rows are duplicates, whatever this says. */
export function outcomeOf({ truth, stored }: Slot, toleranceKWh: number): Outcome {
  if (stored.every((row) => row.estimated)) {
    if (truth && !truth.departed) return stored.length > 0 ? 'estimated' : 'missing';
    return stored.length > 0 ? 'filled' : 'excused';
  }
  if (!truth) return 'unexpected';
  return stored.every((row) => row.estimated || agree(row.value, truth.value, toleranceKWh))
    ? 'matched'
    : 'mismatched';
}

function agree(stored: string, recorded: string, toleranceKWh: number): boolean {
  if (stored === recorded) return true;
  // The last factor keeps a difference of just the tolerance from failing by the error of a double.
  return toleranceKWh > 0 && Math.abs(Number(stored) - Number(recorded)) <= toleranceKWh * (1 + 1e-9);
}
