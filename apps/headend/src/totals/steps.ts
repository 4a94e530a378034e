/** Quarter hours, hours and days of local time. A day is 23 or 25 hours long when the clocks change. */
import { DAY_MS, HOUR_MS, MINUTE_MS, type Zone } from '@app/core';
import type { Step } from '../api-types/index.js';

export const STEP_MS: Record<Step, number> = { '15m': 15 * MINUTE_MS, '1h': HOUR_MS, '1d': DAY_MS };

/** The start of the step that holds an instant. */
export function stepStart(timeMs: number, step: Step, zone: Zone): number {
  const localMs = zone.toLocal(timeMs);
  const localStartMs = Math.floor(localMs / STEP_MS[step]) * STEP_MS[step];
  return step === '1d' ? zone.toUtc(localStartMs) : timeMs - (localMs - localStartMs);
}

/** The edges of the steps that cover `fromMs` to `toMs`, or of the first `maxSteps` of them. */
export function stepEdges(fromMs: number, toMs: number, step: Step, zone: Zone, maxSteps: number): number[] {
  let edgeMs = stepStart(fromMs, step, zone);
  const edges = [edgeMs];
  while (edgeMs < toMs && edges.length <= maxSteps) {
    // Aiming at the middle of the next step hits it, whatever the length of this one.
    edgeMs = stepStart(edgeMs + 1.5 * STEP_MS[step], step, zone);
    edges.push(edgeMs);
  }
  return edges;
}
