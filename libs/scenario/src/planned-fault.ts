/** A line fault with its aim and its window: decides which sessions it hits. */
import { mix, streamKey, uniform } from '@app/core';
import type { AddFault } from './changes.js';
import type { FleetLayout } from './layout.js';
import { Target } from './target.js';

export class PlannedFault {
  readonly target: Target;
  removed = false;
  private readonly key: number;
  /** Sessions so far by meter, kept only for a fault with `first`. */
  private readonly sessions = new Map<number, number>();

  /** @param number its place among all the faults that the fleet has had */
  constructor(
    readonly entry: AddFault,
    readonly number: number,
    layout: FleetLayout,
    seed: number,
  ) {
    this.key = streamKey(seed, 'fault-draw', entry.id);
    this.target = new Target(layout, entry.aim, streamKey(seed, 'fault-share', entry.id));
  }

  inForce(nowMs: number): boolean {
    const { atMs, forMs = Infinity } = this.entry;
    return !this.removed && nowMs >= atMs && nowMs < atMs + forMs;
  }

  /** Call once for each session. */
  hits(index: number, sessionNumber: number, nowMs: number): boolean {
    if (!this.inForce(nowMs) || !this.target.has(index)) return false;
    const { first, probability } = this.entry;
    if (first !== undefined) {
      const before = this.sessions.get(index) ?? 0;
      if (before >= first) return false;
      this.sessions.set(index, before + 1);
    }
    return uniform(mix(this.key, index), sessionNumber) < probability;
  }

  /** A certain `refuse` of a whole gateway acts on connections, before any meter is named. */
  refusesConnections(gateway: number, nowMs: number): boolean {
    const { fault, probability, first } = this.entry;
    if (fault.kind !== 'refuse' || probability < 1 || first !== undefined) return false;
    return this.inForce(nowMs) && this.target.coversGateway(gateway);
  }
}
