/** Works out how a visit changes a meter's stored periods, gaps and estimates. */
import { DAY_MS, HOUR_MS } from '@app/core';
import { estimateGap } from '../../validation/estimate.js';
import { type Edge, findGaps, type Gap, isSameRange, overlaps } from '../../validation/gaps.js';
import { type Merged, mergePeriods } from '../../validation/merge.js';
import type { Period } from '../../validation/period.js';
import type { Settings } from '../settings.js';
import { type Planner, type Range, type Wanted, withWanted } from '../visit/plan.js';
import type { Visit } from '../visit/visit.js';
import type { StoredSpan } from './stored-span.js';

export interface ProfileChanges extends Merged {
  /** All that the meter gave, oldest first. */
  readonly fetched: Period[];
  /** The gaps that begin in this range are replaced by `gaps`. */
  readonly reviewed: Range | undefined;
  readonly gaps: Gap[];
  /** A hole has just been found, and is to be asked for again. */
  readonly holeFound: boolean;
  readonly wanted: readonly Wanted[] | undefined;
}

/** A hole is asked for again at once, and after that at these distances, in case the meter was only busy. */
const ASK_AGAIN_AFTER_MS = [HOUR_MS, DAY_MS];

export function profileChanges(
  visit: Visit,
  planner: Planner,
  stored: StoredSpan | undefined,
  settings: Settings,
): ProfileChanges {
  const { meterNowMs, watermarkMs, plan } = planner;
  // The totals still hold what retention has removed, and would count it twice.
  const { purgedUntilMs } = visit.meter;
  const all = visit.periods.list();
  const fetched = purgedUntilMs === null ? all : all.filter(({ endMs }) => endMs > purgedUntilMs);
  const merged = mergePeriods(fetched, stored?.periods ?? [], plan.repeated);
  const real = stored ? realPeriods(stored.periods, merged) : fetched;
  const pending = (plan.wanted ?? [])
    .filter(({ afterMs }) => (afterMs ?? -Infinity) <= meterNowMs)
    .map(({ fromMs, toMs }) => ({ fromMs: fromMs ?? -Infinity, toMs }));
  const settled = [...visit.asked.filter(({ settles }) => settles), ...(stored?.lost ?? [])];
  const gaps = findGaps(stored ? real : withNewestStored(visit, real), { watermarkMs, pending, settled });
  const holes = gaps.filter((gap) => gap.cause === 'open' && !pending.some((range) => overlaps(range, gap)));
  const estimates = estimatesFor(gaps, real, stored, visit, settings);
  const [first, last] = [real[0], real.at(-1)];
  return {
    removed: merged.removed,
    versions: merged.versions,
    added: estimates.length > 0 ? [...merged.added, ...estimates] : merged.added,
    fetched,
    reviewed: stored && first && last && { fromMs: first.endMs, toMs: last.endMs },
    gaps,
    holeFound: holes.length > 0,
    wanted: holes.length > 0 ? withWanted(plan.wanted, ...askingsFor(holes, meterNowMs)) : plan.wanted,
  };
}

function byEnd(a: Period, b: Period): number {
  return a.endMs - b.endMs;
}

function realPeriods(stored: Period[], { added, removed }: Merged): Period[] {
  const gone = new Set(removed);
  return [...stored.filter((period) => period.quality !== 'estimated' && !gone.has(period)), ...added].sort(
    byEnd,
  );
}

function withNewestStored({ meter }: Visit, fetched: Period[]): Edge[] {
  if (meter.lastPeriodEndMs === null) return fetched;
  return [{ endMs: meter.lastPeriodEndMs, minutes: 0, status: meter.memory?.lastStatus ?? 0 }, ...fetched];
}

function estimatesFor(
  gaps: Gap[],
  real: Period[],
  stored: StoredSpan | undefined,
  { meter }: Visit,
  settings: Settings,
): Period[] {
  const known = stored?.lost ?? [];
  const lost = gaps.filter((gap) => gap.cause === 'lost' && !known.some((other) => overlaps(other, gap)));
  if (lost.length === 0) return [];
  const missing = meter.memory?.checks?.missing ?? {};
  const taken = new Set(stored?.periods.map(({ endMs }) => endMs));
  return lost
    .flatMap((gap) => estimateGap(gap, real, isSameRange(missing, gap) ? missing : {}, settings))
    .filter(({ endMs }) => !taken.has(endMs));
}

function askingsFor(holes: Gap[], meterNowMs: number): Wanted[] {
  const range: Wanted = {
    fromMs: holes[0]?.fromMs ?? null,
    toMs: holes.at(-1)?.toMs ?? meterNowMs,
    settles: true,
  };
  return [range, ...ASK_AGAIN_AFTER_MS.map((waitMs) => ({ ...range, afterMs: meterNowMs + waitMs }))];
}
