/** Finds the stretches between a meter's periods, and why each is there. */
import { DAY_MS } from '@app/core';
import type { Range } from '../collection/visit/plan.js';
import { type Period, startOf } from './period.js';
import { STATUS } from './status-bits.js';

export type GapCause = 'outage' | 'clock-change' | 'open' | 'lost';

export interface Gap extends Range {
  readonly cause: GapCause;
}

export type Edge = Pick<Period, 'endMs' | 'minutes' | 'status'>;

export interface GapEvidence {
  /** Time beyond this is still to come, by the meter's clock. */
  readonly watermarkMs: number;
  /** About to be asked for. */
  readonly pending: readonly Range[];
  /** Asked for twice. */
  readonly settled: readonly Range[];
}

/** No meter keeps periods this long, so only its clock can have made such a gap. */
const LONGEST_REAL_GAP_MS = 5 * 366 * DAY_MS;

/** The periods are the meter's own, oldest first. */
export function findGaps(periods: readonly Edge[], evidence: GapEvidence): Gap[] {
  const gaps: Gap[] = [];
  let before: Edge | undefined;
  for (const after of periods) {
    if (before && before.endMs < startOf(after) && after.endMs <= evidence.watermarkMs) {
      const range = { fromMs: before.endMs, toMs: startOf(after) };
      gaps.push({ ...range, cause: causeOf(range, before, after, evidence) });
    }
    before = after;
  }
  return gaps;
}

export function overlaps(a: Range, b: Range): boolean {
  return a.fromMs < b.toMs && b.fromMs < a.toMs;
}

export function isSameRange(a: Partial<Range>, b: Range): boolean {
  return a.fromMs === b.fromMs && a.toMs === b.toMs;
}

function causeOf(gap: Range, before: Edge, after: Edge, { pending, settled }: GapEvidence): GapCause {
  if (gap.toMs - gap.fromMs > LONGEST_REAL_GAP_MS) return 'clock-change';
  if (before.status & STATUS.powerFailed || after.status & STATUS.powerBack) return 'outage';
  if ((before.status | after.status) & STATUS.clockSet) return 'clock-change';
  const touches = (range: Range) => overlaps(range, gap);
  return settled.some(touches) && !pending.some(touches) ? 'lost' : 'open';
}
