/** The meters that wait on one endpoint, and which of them goes next: requested, then healthy, then failing. */
import type { DueMeter } from '../due-meter.js';
import type { Claim } from './claim.js';

const LIST_LENGTH = 400;
/** While healthy meters wait, failing ones get this share of the endpoint's time, so that neither starve. */
const FAILING_SHARE = 0.2;

export class WorkList {
  /** Being read or stored. */
  readonly busy = new Set<number>();
  private requested = new Map<number, DueMeter>();
  private readonly healthy = new Map<number, DueMeter>();
  private readonly failing = new Map<number, DueMeter>();
  /** Taken since the last claim was made, whose answer may show them as they were before. */
  private readonly taken = new Set<number>();
  private readonly spentMs = { healthy: 0, failing: 0 };
  private failingNow = 0;

  constructor(private readonly sessions: number) {}

  get size(): number {
    return this.requested.size + this.healthy.size + this.failing.size;
  }

  get hasHealthy(): boolean {
    return this.requested.size + this.healthy.size > 0;
  }

  get runningLow(): boolean {
    return this.requested.size + this.healthy.size < this.length / 2;
  }

  /** What to claim, to fill each list that is half empty. */
  needs(): Pick<Claim, 'busy' | 'listed' | 'afterRequest' | 'limits'> {
    this.taken.clear();
    const room = (list: Map<number, DueMeter>) => (list.size < this.length / 2 ? this.length - list.size : 0);
    const limits = { requested: this.length, healthy: room(this.healthy), failing: room(this.failing) };
    // A well-filled list is only overtaken by a newer request.
    const [first] = this.requested.values();
    const afterRequest = room(this.requested) > 0 ? 0 : (first?.request?.id ?? 0);
    const listed = [...this.requested.keys(), ...this.healthy.keys(), ...this.failing.keys()];
    return { busy: this.busy, listed, afterRequest, limits };
  }

  add(meters: readonly DueMeter[]): void {
    const fresh = meters.filter(({ key }) => !this.taken.has(key));
    const requested = fresh.filter(({ request }) => request);
    if (requested.length > 0) {
      const all = [...this.requested.values(), ...requested].sort(
        (a, b) => (b.request?.id ?? 0) - (a.request?.id ?? 0),
      );
      this.requested = new Map();
      for (const meter of all) if (!this.requested.has(meter.key)) this.requested.set(meter.key, meter);
      for (const { key } of requested) if (!this.healthy.delete(key)) this.failing.delete(key);
    }
    for (const meter of fresh)
      if (!this.requested.has(meter.key))
        (meter.failures > 0 ? this.failing : this.healthy).set(meter.key, meter);
  }

  /** Undefined if none may go now. Call `ended` when its visit is over. */
  take(roomForFailing: boolean): DueMeter | undefined {
    const list = this.nextList(roomForFailing);
    const [meter] = list.values();
    if (!meter) return undefined;
    list.delete(meter.key);
    this.busy.add(meter.key);
    this.taken.add(meter.key);
    if (meter.failures > 0) this.failingNow++;
    return meter;
  }

  ended(meter: DueMeter, durationMs: number): void {
    if (meter.failures > 0) this.failingNow--;
    this.spentMs[meter.failures > 0 ? 'failing' : 'healthy'] += durationMs;
  }

  private get length(): number {
    return Math.max(LIST_LENGTH, 2 * this.sessions);
  }

  private nextList(roomForFailing: boolean): Map<number, DueMeter> {
    if (this.requested.size > 0) return this.requested;
    if (!roomForFailing || this.failing.size === 0) return this.healthy;
    const { healthy, failing } = this.spentMs;
    // One session is kept free for a healthy meter that falls due, where there is more than one.
    const owed =
      this.healthy.size === 0
        ? this.failingNow < Math.max(1, this.sessions - 1)
        : failing < FAILING_SHARE * (healthy + failing) &&
          this.failingNow < Math.max(1, this.sessions * FAILING_SHARE);
    return owed ? this.failing : this.healthy;
  }
}
