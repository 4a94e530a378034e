/** When a meter is read next, and what a visit did for its cycle and for a read on demand. */
import { MINUTE_MS } from '@app/core';
import type { MeterState } from '../due-meter.js';
import { NOT_RETRIED, retriedAs, retryDelayMs, triesUsedBy } from '../retry.js';
import { cycleStartMs, nextTurnMs } from '../schedules.js';
import type { Visit } from '../visit/visit.js';
import type { Circumstances } from './outcome.js';

export interface NextRead {
  readonly simulatedMs: number | null;
  readonly wallMs: number | null;
  readonly cycle: { startMs: number; firstRead: boolean; merged: number; lagMs: number };
  readonly request: { id: number; state: 'waiting' | 'done' | 'failed'; triesLeft: number } | undefined;
}

/** Visits that bring nothing, as over an empty stretch of history, follow each other at once only this often. */
const EAGER_VISITS = 5;

export function nextRead(
  visit: Visit,
  state: MeterState,
  circumstances: Circumstances,
  { atMs, caughtUp }: { atMs: number; caughtUp: boolean },
): NextRead {
  const { meter, began, failure } = visit;
  const { now, chance } = circumstances;
  const idleVisits = state.memory?.idleVisits ?? 0;
  let delayMs = Infinity;
  if (failure) delayMs = retryDelayMs(retriedAs(failure.code, meter.simulated), state.failures, chance);
  else if (!caughtUp) delayMs = idleVisits <= EAGER_VISITS ? 0 : Math.min(2 ** idleVisits, 15 * MINUTE_MS);
  const soonMs = delayMs === Infinity ? null : Math.floor(Date.now() + delayMs);
  // The turn is counted from the read, so turns that have been missed merge into it.
  // A failure that must not be retried also gives up a turn that is still to come in this cycle.
  const afterMs = failure && soonMs === null ? cycleStartMs(atMs, meter.everyMs) + meter.everyMs - 1 : atMs;
  const turnMs = now.epoch === began.epoch || failure ? nextTurnMs(meter.key, meter.everyMs, afterMs) : atMs;
  return {
    simulatedMs: meter.simulated ? turnMs : null,
    wallMs: meter.simulated ? soonMs : Math.min(turnMs, soonMs ?? Infinity),
    cycle: cycleOf(visit, atMs, meter.simulated ? circumstances.steadySinceMs : -Infinity),
    request: requestAfter(visit, caughtUp, idleVisits),
  };
}

function cycleOf({ meter, failure }: Visit, atMs: number, steadySinceMs: number): NextRead['cycle'] {
  const startMs = cycleStartMs(atMs, meter.everyMs);
  // Time that the simulator jumped over is no lag of ours, and a failing meter gives way on purpose.
  const scheduled = meter.lastAttemptMs !== null && meter.failures === 0;
  const dueMs = scheduled
    ? Math.max(nextTurnMs(meter.key, meter.everyMs, meter.lastAttemptMs), steadySinceMs)
    : atMs;
  const lagMs = Math.max(0, atMs - dueMs);
  return {
    startMs,
    firstRead: !failure && meter.memory?.cycleMs !== startMs,
    merged: Math.floor(lagMs / meter.everyMs),
    lagMs,
  };
}

function requestAfter(
  { meter: { request, simulated }, failure }: Visit,
  caughtUp: boolean,
  idleVisits: number,
): NextRead['request'] {
  if (!request) return undefined;
  // A simulated meter never locks, and a fault may refuse just one of its sessions, so it gets all its tries.
  if (failure && !simulated && NOT_RETRIED.includes(failure.code))
    return { id: request.id, state: 'failed', triesLeft: 0 };
  const used = failure ? triesUsedBy(retriedAs(failure.code, simulated)) : Number(idleVisits > EAGER_VISITS);
  const triesLeft = request.triesLeft - used;
  if (caughtUp && !failure) return { id: request.id, state: 'done', triesLeft };
  return { id: request.id, state: triesLeft > 0 ? 'waiting' : 'failed', triesLeft };
}
