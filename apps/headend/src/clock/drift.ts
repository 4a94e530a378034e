/** How far a meter's clock is off, counting only what the time on the line cannot explain. */
import { SECOND_MS } from '@app/core';
import type { Moment } from './clock.js';

/** The meter told its time, cut to whole seconds, at some instant between the two moments. */
export function driftOf(meterTimeMs: number, before: Moment, after: Moment): number {
  const earliestMs = Math.floor(before.earliestMs / SECOND_MS) * SECOND_MS;
  if (meterTimeMs < earliestMs) return meterTimeMs - earliestMs;
  return Math.max(0, meterTimeMs - after.latestMs);
}
