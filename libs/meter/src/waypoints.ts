/**
 * Checkpoints along the histories that were lately worked through. A reader that fetches a long history in windows,
 * newest first, would otherwise have it replayed from the installation for each. The store is small and shared, so
 * an idle meter pays nothing for it, and losing an entry costs only time.
 */
import { type Checkpoint, precedes, timeOf } from './checkpoint.js';

export class Waypoints {
  /** By meter, in the order of their first entries; then by instant. */
  private readonly trails = new Map<object, Map<number, Checkpoint>>();
  private size = 0;

  constructor(private readonly capacity: number) {}

  add(meter: object, atMs: number, checkpoint: Checkpoint): void {
    let trail = this.trails.get(meter);
    if (!trail) this.trails.set(meter, (trail = new Map<number, Checkpoint>()));
    if (!trail.has(atMs)) this.size++;
    trail.set(atMs, checkpoint);
    if (this.size <= this.capacity) return;
    for (const oldest of this.trails.keys()) {
      if (this.size <= this.capacity / 2) return;
      this.forget(oldest);
    }
  }

  /** The latest that `precedes` these instants, of the meter's waypoints and one more candidate. */
  best(meter: object, atMs: number, fromMs: number, other: Checkpoint | undefined): Checkpoint | undefined {
    let best = other && precedes(other, atMs, fromMs) ? other : undefined;
    for (const checkpoint of this.trails.get(meter)?.values() ?? [])
      if (precedes(checkpoint, atMs, fromMs) && (!best || precedes(best, timeOf(checkpoint))))
        best = checkpoint;
    return best;
  }

  forget(meter: object): void {
    this.size -= this.trails.get(meter)?.size ?? 0;
    this.trails.delete(meter);
  }
}
