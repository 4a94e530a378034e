/**
 * Owns the fleet's clock and saves it. A real-time clock is saved once, by its anchor. Any other runs on a lease:
 * an instant a little ahead is saved first, and no thread goes past it, so a restart after a kill never goes back.
 * When a stall has used the lease up, this thread renews it on the spot, and a worker waits for that.
 */
import { type ClockState, speedOf, timeOn } from '@app/scenario';
import type { StateFolder } from '../state/state-folder.js';
import { ClockReader, type ClockView } from './clock-reader.js';
import { type Lease, createLease, endOf, extendLease, markStuck } from './lease.js';

const LEASE_WALL_MS = 1000;
const RENEWAL_WALL_MS = 250;

export class ClockKeeper {
  readonly reader: ClockReader;
  private renewal: NodeJS.Timeout | undefined;

  /** It stands at `startMs` until it is first `set`. */
  constructor(
    startMs: number,
    state: ClockState,
    private readonly folder: StateFolder | undefined,
    private readonly onError: (error: unknown) => void,
  ) {
    const standing = createLease(startMs);
    markStuck(standing);
    this.reader = new ClockReader({ state, lease: standing }, (lease) => this.renew(lease));
    this.reader.catchUp(startMs);
  }

  get state(): ClockState {
    return this.reader.view.state;
  }

  read(): { nowMs: number; speed: number } {
    const nowMs = this.reader.now();
    return { nowMs, speed: speedOf(this.state, nowMs) };
  }

  /** Only while the workers are held. */
  set(state: ClockState): ClockView {
    const leased = this.folder && state.speed !== 0 && state.speed !== 1;
    const endMs = leaseEndOn(state);
    this.folder?.writeClock(leased ? { ...state, anchorMs: endMs } : state, true);
    const lease = leased ? createLease(endMs) : undefined;
    clearInterval(this.renewal);
    this.renewal = lease && setInterval(() => this.renew(lease), RENEWAL_WALL_MS);
    return (this.reader.view = { state, lease });
  }

  /** Only once the workers have stopped. Saves the very instant, in place of the lease. */
  close(): void {
    clearInterval(this.renewal);
    const { state, lease } = this.reader.view;
    if (!lease || !this.renewal) return;
    const anchorMs = this.reader.now();
    markStuck(lease);
    this.folder?.writeClock({ ...state, anchorMs }, true);
  }

  private renew(lease: Lease): void {
    // The machine's clock may have gone back, and what was granted stays granted.
    const endMs = Math.max(endOf(lease), leaseEndOn(this.state));
    try {
      this.folder?.writeClock({ ...this.state, anchorMs: endMs }, false);
      extendLease(lease, endMs);
    } catch (error) {
      markStuck(lease);
      this.onError(error);
    }
  }
}

function leaseEndOn(state: ClockState): number {
  return Math.ceil(Math.min(timeOn(state, Date.now()) + LEASE_WALL_MS * state.speed, state.untilMs));
}
