/** What happens to the meters from outside: field events and changes of load, each turned into one meter's change. */
import { mix, streamKey, uniform } from '@app/core';
import type { MeterChange } from '@app/meter';
import type { AddEvent, EndEvent, SetLoad } from './changes.js';
import type { FleetLayout } from './layout.js';
import { Target } from './target.js';

export interface Happening {
  /** Undefined if it passes this meter by. */
  changeFor(index: number, installedMs: number): MeterChange | undefined;
}

export class PlannedEvent implements Happening {
  readonly target: Target;
  /** Set when the event is ended early, or cancelled. */
  endedMs: number | undefined;
  private readonly key: number;

  constructor(
    readonly entry: AddEvent,
    layout: FleetLayout,
    seed: number,
  ) {
    this.key = streamKey(seed, 'event-draw', entry.id);
    this.target = new Target(layout, entry.aim, streamKey(seed, 'event-share', entry.id));
  }

  /** When it was to begin for this meter. A meter that is installed later is spared. */
  private plannedFor(index: number, installedMs: number): number | undefined {
    const { probability, atMs, withinMs } = this.entry;
    const meterKey = mix(this.key, index);
    if (!this.target.has(index) || uniform(meterKey, 0) >= probability) return undefined;
    const startMs = atMs + Math.floor(uniform(meterKey, 1) * withinMs);
    return startMs >= installedMs ? startMs : undefined;
  }

  /** When it begins for this meter, unless it was cancelled before. */
  startFor(index: number, installedMs: number): number | undefined {
    const startMs = this.plannedFor(index, installedMs);
    return startMs !== undefined && startMs <= (this.endedMs ?? Infinity) ? startMs : undefined;
  }

  changeFor(index: number, installedMs: number): MeterChange | undefined {
    const atMs = this.plannedFor(index, installedMs);
    if (atMs === undefined) return undefined;
    const { id, event, forMs } = this.entry;
    return { ...event, id, atMs, ...(forMs !== undefined && { untilMs: atMs + forMs }) };
  }
}

export function ending(event: PlannedEvent, { id, atMs }: EndEvent): Happening {
  return {
    changeFor: (index, installedMs) => event.changeFor(index, installedMs) && { kind: 'end-event', id, atMs },
  };
}

export function loading({ id, atMs, aim }: SetLoad, layout: FleetLayout, seed: number): Happening {
  const target = new Target(layout, aim, streamKey(seed, 'load-share', id));
  const fleetSize = layout.size;
  return {
    changeFor: (index, installedMs) =>
      index < fleetSize && target.has(index)
        ? { kind: 'set-load', loadId: id, atMs: Math.max(atMs, installedMs) }
        : undefined,
  };
}
