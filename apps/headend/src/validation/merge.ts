/** Sets what a meter has just said against what is stored. Nothing that a meter said is ever thrown away. */
import type { Range } from '../collection/visit/plan.js';
import { CHANNELS, type Period } from './period.js';

export interface Merged {
  readonly added: Period[];
  /** Rows that make way for one of the added. */
  readonly removed: Period[];
  /** What the meter said once, and is not or no longer the period's value. */
  readonly versions: { period: Period; reason: 'extended' | 'conflicting' }[];
}

/** Within `repeated`, the meter has recorded again, and its later word includes or succeeds the earlier. */
export function mergePeriods(
  fetched: Period[],
  stored: readonly Period[],
  repeated: Range | undefined,
): Merged {
  if (stored.length === 0) return { added: fetched, removed: [], versions: [] };
  const byEnd = new Map(stored.map((period) => [period.endMs, period]));
  const merged: Merged = { added: [], removed: [], versions: [] };
  for (const period of fetched) {
    const old = byEnd.get(period.endMs);
    if (old && old.quality !== 'estimated') {
      const agrees = CHANNELS.every((channel) => !contradicts(old[channel], period[channel]));
      const again = repeated !== undefined && period.endMs > repeated.fromMs && period.endMs <= repeated.toMs;
      if (agrees && !addsTo(old, period, again)) continue;
      if (!agrees && !again) {
        merged.versions.push({ period, reason: 'conflicting' });
        continue;
      }
      merged.versions.push({ period: old, reason: 'extended' });
    }
    if (old) merged.removed.push(old);
    merged.added.push(period);
  }
  return merged;
}

function contradicts(old: string | null, now: string | null): boolean {
  return old !== null && now !== null && Number(old) !== Number(now);
}

/** It brings a channel that was lacking, or the status of a second pass that used no energy. */
function addsTo(old: Period, now: Period, again: boolean): boolean {
  if (CHANNELS.some((channel) => old[channel] !== null && now[channel] === null)) return false;
  return (
    CHANNELS.some((channel) => old[channel] === null && now[channel] !== null) ||
    (again && old.status !== now.status)
  );
}
