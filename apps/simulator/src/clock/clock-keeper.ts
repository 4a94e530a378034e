/**
 * Owns the fleet's clock and saves it. A real-time clock is saved once, by its anchor. Any other runs on a lease:
 * an instant a little ahead is saved first, and no thread goes past it, so a restart after a kill never goes back.
 */
import { type ClockState, speedOf } from '@app/scenario';
import type { StateFolder } from '../state/state-folder.js';
import { ClockReader, type ClockView } from './clock-reader.js';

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
    private readonly hooks: { onLease(view: ClockView): void; onError(error: unknown): void },
  ) {
    this.reader = new ClockReader({ state, leaseMs: startMs });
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
    this.reader.view = this.save(state, state.anchorMs, true);
    clearInterval(this.renewal);
    if (this.reader.view.leaseMs < Infinity) this.renewal = setInterval(() => this.renew(), RENEWAL_WALL_MS);
    return this.reader.view;
  }

  /** Only once the workers have stopped. Saves the very instant, in place of the lease. */
  close(): void {
    clearInterval(this.renewal);
    if (this.reader.view.leaseMs < Infinity && this.renewal)
      this.folder?.writeClock({ ...this.state, anchorMs: this.reader.now() }, true);
  }

  private renew(): void {
    try {
      this.reader.view = this.save(this.state, this.reader.now(), false);
      this.hooks.onLease(this.reader.view);
    } catch (error) {
      this.hooks.onError(error);
    }
  }

  private save(state: ClockState, nowMs: number, flush: boolean): ClockView {
    if (!this.folder || state.speed === 0 || state.speed === 1) {
      this.folder?.writeClock(state, flush);
      return { state, leaseMs: Infinity };
    }
    // After a stall the clock has waited at its lease; the next one must reach where it should be by now.
    const dueMs = Math.max(nowMs, state.anchorMs + (Date.now() - state.anchorWallMs) * state.speed);
    const leaseMs = Math.min(Math.ceil(dueMs + LEASE_WALL_MS * state.speed), state.untilMs);
    this.folder.writeClock({ ...state, anchorMs: leaseMs }, flush);
    return { state, leaseMs };
  }
}
