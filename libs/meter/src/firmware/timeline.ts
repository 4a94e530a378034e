/** A meter's changes in order of time. Those of one instant keep the order in which they came. */
import type { MeterChange, MeterEvent } from '../changes.js';

export interface Step {
  readonly atMs: number;
  readonly change: MeterChange | { readonly kind: 'event-over'; readonly event: MeterEvent };
}

const LASTING = ['outage', 'sag', 'swell', 'tamper', 'battery-flat', 'load-step', 'temperature'] as const;
export type LastingEvent = Extract<MeterEvent, { kind: (typeof LASTING)[number] }>;

/** The steps of a change: a lasting event has two. What was over before the installation has none. */
export function stepsOf(change: MeterChange, installedMs: number): Step[] {
  const start = { atMs: Math.floor(change.atMs), change };
  if (change.kind === 'set-load' || change.kind === 'end-event') return [start];
  if (!isLasting(change)) return start.atMs < installedMs ? [] : [start];
  if (change.untilMs === undefined) return [start];
  const atMs = Math.floor(change.untilMs);
  return atMs <= Math.max(start.atMs, installedMs)
    ? []
    : [start, { atMs, change: { kind: 'event-over', event: change } }];
}

export function insertStep(steps: Step[], step: Step): void {
  steps.splice(steps.findLastIndex((other) => other.atMs <= step.atMs) + 1, 0, step);
}

/** Whether one of the first `count` steps called the event off, or ended it before the installation. */
export function isCancelled(
  event: MeterEvent,
  steps: readonly Step[],
  count: number,
  installedMs: number,
): boolean {
  return (
    event.id !== undefined &&
    steps.some(
      ({ atMs, change }, index) =>
        change.kind === 'end-event' && change.id === event.id && (index < count || atMs < installedMs),
    )
  );
}

function isLasting(change: MeterChange): change is LastingEvent {
  return (LASTING as readonly string[]).includes(change.kind);
}
