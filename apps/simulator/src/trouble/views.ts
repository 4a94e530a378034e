/** Faults and events as the API shows them: the entry as it was written, its times, and how often it has fired. */
import { z } from 'zod';
import { isoTime } from '@app/core';
import type { PlannedEvent, PlannedFault } from '@app/scenario';
import { type Page, pageOf, pageShape, readCursor } from '@app/server';
import type { Fleet } from '../fleet/fleet.js';

export const listSchema = z.object(pageShape);

export function faultView(fleet: Fleet, fault: PlannedFault) {
  const { given, id, atMs, forMs } = fault.entry;
  return {
    id,
    ...given,
    at: isoTime(atMs),
    until: forMs === undefined ? null : isoTime(atMs + forMs),
    active: fault.inForce(fleet.now()),
    fired: timesFired(fleet, fault),
  };
}

export function eventView(fleet: Fleet, event: PlannedEvent) {
  const { given, id, atMs, forMs = Infinity, withinMs } = event.entry;
  const untilMs = Math.min(atMs + withinMs + forMs, event.endedMs ?? Infinity);
  return {
    id,
    ...given,
    at: isoTime(atMs),
    until: untilMs === Infinity ? null : isoTime(untilMs),
    ended: event.endedMs !== undefined,
    fired: metersHit(fleet, event),
  };
}

export function timesFired(fleet: Fleet, fault: PlannedFault): number {
  return Number(Atomics.load(fleet.tally.fired, fault.number));
}

/** The meters for which it has begun. */
export function metersHit(fleet: Fleet, event: PlannedEvent): number {
  const { plan } = fleet;
  const nowMs = fleet.now();
  if (event.entry.atMs > nowMs) return 0;
  let count = 0;
  for (const index of event.target.indexes())
    if ((event.startFor(index, plan.installedMs(index)) ?? Infinity) <= (plan.removed.get(index) ?? nowMs))
      count++;
  return count;
}

/** The kinds that have begun for one meter. */
export function eventKindsOf(fleet: Fleet, index: number): string[] {
  const [nowMs, installedMs] = [fleet.now(), fleet.plan.installedMs(index)];
  const begun = fleet.plan.events.filter(
    (event) => (event.startFor(index, installedMs) ?? Infinity) <= nowMs,
  );
  return [...new Set(begun.map(({ entry }) => entry.event.kind))];
}

/** Pages by place in the list, which is stable as entries are only ever added to it. */
export function pageOfEntries<Entry, View>(
  entries: readonly Entry[],
  { limit, cursor }: z.output<typeof listSchema>,
  viewOf: (entry: Entry) => View,
  shown: (entry: Entry) => boolean = () => true,
): Page<View> {
  const from = readCursor(cursor, z.int().nonnegative()) ?? 0;
  const rows = [...entries.entries()].filter(([place, entry]) => place >= from && shown(entry));
  return pageOf(
    rows,
    limit,
    ([, entry]) => viewOf(entry),
    ([place]) => place + 1,
  );
}
