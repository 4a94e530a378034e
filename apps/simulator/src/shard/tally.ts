/** Counts of what happened on the wire. They lie in shared memory, so they outlive a worker and cost no messages. */
import { type RecordableHistogram, createHistogram } from 'node:perf_hooks';
import { LINE_FAULT_SHAPES, type LineFault } from '@app/flag';
import { LIMITS } from '@app/scenario';

/** One entry for each meter of a block. Only the meter's own worker writes it. */
export interface MeterColumns {
  readonly sessions: Uint32Array;
  /** Bit n is set once a fault of the kind `FAULT_KINDS[n]` has fired. */
  readonly faultKinds: Uint16Array;
}

/** For the whole fleet. Workers add to these atomically. */
export interface FleetTally {
  /** By `SESSION_OUTCOMES`. */
  readonly sessions: BigUint64Array;
  /** One entry: the sessions in which any fault has fired. */
  readonly sessionsHit: BigUint64Array;
  /** By the fault's number. */
  readonly fired: BigUint64Array;
  readonly sessionMicroseconds: RecordableHistogram;
}

export const FAULT_KINDS = Object.keys(LINE_FAULT_SHAPES) as LineFault['kind'][];
export const SESSION_OUTCOMES = ['complete', 'broken'] as const;

export function createColumns(count: number): MeterColumns {
  return {
    sessions: new Uint32Array(new SharedArrayBuffer(4 * count)),
    faultKinds: new Uint16Array(new SharedArrayBuffer(2 * count)),
  };
}

export function createTally(): FleetTally {
  return {
    sessions: new BigUint64Array(new SharedArrayBuffer(8 * SESSION_OUTCOMES.length)),
    sessionsHit: new BigUint64Array(new SharedArrayBuffer(8)),
    fired: new BigUint64Array(new SharedArrayBuffer(8 * LIMITS.faults)),
    sessionMicroseconds: createHistogram(),
  };
}

export function faultKindsIn(bits: number): string[] {
  return FAULT_KINDS.filter((_, bit) => bits & (1 << bit));
}
