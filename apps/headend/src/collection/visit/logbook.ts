/** Tells which logbook entries are new, and what they say about the meter's clock. */
import { MINUTE_MS, type Zone } from '@app/core';
import { type LogbookEntry, meterTimeOf } from '@app/flag';
import { STATUS } from '../../validation/status-bits.js';
import type { ClockJump, Plan } from './plan.js';

export interface LoggedJump extends ClockJump {
  /** The place of the first entry that the changed clock stamped. */
  readonly index: number;
}

export function entryKey({ timeMs, status, ordinal }: LogbookEntry): string {
  return `${timeMs}/${status}/${ordinal}`;
}

/**
 * From where the logbook is asked for, as a meter may pick entries by their stamps. `rewoundMs` is its clock's
 * present reading, less the time since the last read: no new entry is older, even if the clock went back.
 */
export function logbookStart(plan: Plan, rewoundMs: number): number | undefined {
  const { logbookFromMs, lastEntry, highestEntryMs = -Infinity } = plan;
  if (logbookFromMs === undefined) return undefined;
  const fromMs = Math.min(logbookFromMs, rewoundMs);
  // An old entry in the answer is only known to be old if the last one handled comes after it.
  const holdsOld = lastEntry !== undefined && highestEntryMs > fromMs - MINUTE_MS;
  return holdsOld ? Math.min(fromMs, Number.parseInt(lastEntry)) : fromMs;
}

/** Order tells what is new where stamps cannot, since a clock that is set back repeats them. */
export function entriesAfter(entries: LogbookEntry[], lastKey: string | undefined): LogbookEntry[] {
  return entries.slice(entries.findLastIndex((entry) => entryKey(entry) === lastKey) + 1);
}

/** `expectedMs` is what the meter's clock would show now had nothing happened to it. */
export function jumpsIn(entries: readonly LogbookEntry[], zone: Zone, expectedMs: number): LoggedJump[] {
  const jumps: LoggedJump[] = [];
  let previousMs: number | undefined;
  for (const [index, { timeMs, status, values }] of entries.entries()) {
    // An entry either bears the old time and names the new one, or only bears the new one.
    const namedMs = status & STATUS.clockSet ? meterTimeOf(values, zone, timeMs) : undefined;
    const bearsNewTime = namedMs === undefined && (status & (STATUS.clockSet | STATUS.clockLost)) !== 0;
    if (bearsNewTime || timeMs < (previousMs ?? timeMs))
      jumps.push({ oldMs: Math.max(previousMs ?? expectedMs, expectedMs), newMs: timeMs, index });
    if (namedMs !== undefined) jumps.push({ oldMs: timeMs, newMs: namedMs, index: index + 1 });
    previousMs = namedMs ?? timeMs;
  }
  return jumps;
}

/** Takes off each stamp the drift that the clock had then: `before` its first jump, or else worked back from `now`. */
export function inTrueTime(
  entries: readonly LogbookEntry[],
  jumps: readonly LoggedJump[],
  driftMs: { before: number | null; now: number },
): LogbookEntry[] {
  return entries.map((entry, index) => {
    const later = jumps.filter((jump) => jump.index > index);
    const workedBackMs = later.reduce((ms, { oldMs, newMs }) => ms - (newMs - oldMs), driftMs.now);
    const precedesAll = later.length > 0 && later.length === jumps.length;
    return { ...entry, timeMs: entry.timeMs - ((precedesAll ? driftMs.before : null) ?? workedBackMs) };
  });
}
