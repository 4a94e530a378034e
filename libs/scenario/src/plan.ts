/** A fleet as its scenario and the changes since have made it. Every thread builds the same one. */
import type { AddMeters, FleetChange, SetLoad } from './changes.js';
import { FleetLayout } from './layout.js';
import { PlannedFault } from './planned-fault.js';
import type { ScenarioEntry } from './schema/scenario.schema.js';
import { type Happening, PlannedEvent, ending, loading } from './timeline.js';

/** What a scenario fixes for good. */
export interface FleetBasis {
  readonly seed: number;
  readonly startMs: number;
  readonly zone: string;
  readonly grid: ScenarioEntry['grid'];
  readonly gateways: ScenarioEntry['gateways'];
  /** They bring the first `stagedMeters` meters into service. */
  readonly stages: readonly { readonly atMs: number; readonly meters: number }[];
  readonly stagedMeters: number;
}

export class FleetPlan {
  readonly layout: FleetLayout;
  readonly faults: PlannedFault[] = [];
  readonly events: PlannedEvent[] = [];
  readonly loads = new Map<string, SetLoad>();
  /** In the order in which a meter must be given them. */
  readonly happenings: Happening[] = [];
  /** When each removed meter left. */
  readonly removed = new Map<number, number>();
  private readonly additions: AddMeters[] = [];

  constructor(readonly basis: FleetBasis) {
    this.layout = new FleetLayout(basis.gateways.count);
  }

  /** Takes a change that was checked when it was drafted. Gives what meters that exist already must be told. */
  apply(change: FleetChange): Happening | undefined {
    const happening = this.record(change);
    if (happening) this.happenings.push(happening);
    return happening;
  }

  /** When a meter comes into service; never, for one that no stage reaches. */
  joinsMs(index: number): number {
    const { stages, stagedMeters } = this.basis;
    if (index < stagedMeters) return stages.find((stage) => index < stage.meters)?.atMs ?? Infinity;
    return this.additionOf(index).atMs;
  }

  installedMs(index: number): number {
    return this.joinsMs(index) - this.additionOf(index).historyMs;
  }

  inService(index: number, nowMs: number): boolean {
    if (index < this.basis.stagedMeters && this.joinsMs(index) > nowMs) return false;
    return index < this.layout.size && !this.removed.has(index);
  }

  /** On one gateway, or on all. */
  countInService(nowMs: number, gateway?: number): number {
    const { layout, basis } = this;
    const upTo = (index: number) => (gateway === undefined ? index : layout.countOnGateway(gateway, index));
    const joined = basis.stages.findLast((stage) => stage.atMs <= nowMs)?.meters ?? 0;
    let count = upTo(layout.size) - upTo(basis.stagedMeters) + upTo(joined);
    for (const index of this.removed.keys())
      if (gateway === undefined || layout.gatewayOf(index) === gateway) count--;
    return count;
  }

  /** Rises whenever the inventory changes. A fault that delays changes the timeouts in it. */
  revision(nowMs: number): number {
    const stagesReached = this.basis.stages.filter((stage) => stage.atMs <= nowMs).length;
    const delays = this.faults.filter(({ entry: { fault } }) => 'delay' in fault || 'gap' in fault).length;
    return this.additions.length + this.removed.size + stagesReached + delays;
  }

  /** Whether this address loses its meter at some time, by a swap or for good. */
  departs(index: number): boolean {
    const swaps = (event: PlannedEvent) =>
      event.entry.event.kind === 'meter-swap' && event.startFor(index, this.installedMs(index)) !== undefined;
    return this.removed.has(index) || this.events.some(swaps);
  }

  additionOf(index: number): AddMeters {
    return this.additions[this.layout.blockOf(index).number] as AddMeters;
  }

  private record(change: FleetChange): Happening | undefined {
    const { layout } = this;
    const { seed } = this.basis;
    switch (change.type) {
      case 'add-meters':
        layout.add(change.settings);
        this.additions.push(change);
        return undefined;
      case 'remove-meter':
        this.removed.set(change.index, change.atMs);
        return undefined;
      case 'add-fault':
        this.faults.push(new PlannedFault(change, this.faults.length, layout, seed));
        return undefined;
      case 'remove-fault':
        for (const fault of this.faults) if (fault.entry.id === change.id) fault.removed = true;
        return undefined;
      case 'add-event':
        this.events.push(new PlannedEvent(change, layout, seed));
        return this.events.at(-1);
      case 'end-event': {
        const event = this.events.find(({ entry }) => entry.id === change.id);
        if (event) event.endedMs = change.atMs;
        return event && ending(event, change);
      }
      case 'set-load':
        this.loads.set(change.id, change);
        return loading(change, layout, seed);
    }
  }
}
