/** One thread's view of simulated time. It never runs backwards, even if the machine's clock does. */
import { type ClockState, timeOn } from '@app/scenario';
import { type Lease, awaitLease, endOf, isStuck } from './lease.js';

export interface ClockView {
  readonly state: ClockState;
  /** The clock does not go past it. A clock that needs no saving as it runs has none. */
  readonly lease?: Lease;
}

export class ClockReader {
  private latestMs = -Infinity;
  /** The lease's end when last looked at, which keeps shared memory off the hot path. */
  private leaseMs = -Infinity;

  /** @param reach gets the lease as far as `dueMs`, if it can */
  constructor(
    private current: ClockView,
    private readonly reach: (lease: Lease, dueMs: number) => void = awaitLease,
  ) {}

  get view(): ClockView {
    return this.current;
  }

  set view(view: ClockView) {
    this.current = view;
    this.leaseMs = -Infinity;
  }

  readonly now = (): number => {
    const dueMs = timeOn(this.current.state, Date.now());
    return this.catchUp(dueMs <= this.leaseMs ? dueMs : this.pastLease(dueMs));
  };

  /** Takes in an instant that another thread has seen. */
  catchUp(seenMs: number): number {
    return (this.latestMs = Math.max(this.latestMs, seenMs));
  }

  /** A head-end works the time out from the clock's speed, and would take an older one for a meter's drift. */
  private pastLease(dueMs: number): number {
    const { state, lease } = this.current;
    if (lease && endOf(lease) < dueMs && !isStuck(lease)) this.reach(lease, dueMs);
    this.leaseMs = lease ? endOf(lease) : Infinity;
    return Math.min(timeOn(state, Date.now()), this.leaseMs);
  }
}
