/** A state put by for replaying the load profile, without the parts that the profile does not depend on. */
import { type Chip, EMPTY_BOOKS, newTally, SLOT, type State } from './firmware/state.js';

export interface Checkpoint {
  /** The slots below in their order, and in a whole checkpoint the rest after them. */
  readonly values: readonly number[];
  readonly chip: Chip;
}

const PROFILE_SLOTS: readonly number[] = [
  SLOT.timeMs,
  SLOT.highestEndMs,
  SLOT.nextStep,
  SLOT.Whi,
  SLOT.Whe,
  SLOT.pieceClockMs,
  SLOT.pieceImportWh,
  SLOT.pieceExportWh,
  SLOT.pieceStatus,
  SLOT.nextBillingClockMs,
];
const ALL_SLOTS = [
  ...PROFILE_SLOTS,
  ...[...newTally(0).keys()].filter((slot) => !PROFILE_SLOTS.includes(slot)),
];

/** @param whole for a meter with raw writes in its life: what those do can depend on any register's bytes */
export function checkpointOf({ tally, chip }: State, whole: boolean): Checkpoint {
  return { values: (whole ? ALL_SLOTS : PROFILE_SLOTS).map((slot) => tally[slot] ?? 0), chip };
}

export function resume({ values, chip }: Checkpoint): State {
  const tally = newTally(0);
  for (let index = 0; index < values.length; index++) tally[ALL_SLOTS[index] ?? 0] = values[index] ?? 0;
  return { tally, chip, books: EMPTY_BOOKS };
}

export function timeOf({ values }: Checkpoint): number {
  return values[0] ?? 0;
}

/** Whether a replay from it starts no later than `atMs`, and records every piece that ends after `fromMs`. */
export function precedes({ values }: Checkpoint, atMs: number, fromMs = Infinity): boolean {
  return (values[0] ?? 0) <= atMs && (values[1] ?? 0) <= fromMs;
}
