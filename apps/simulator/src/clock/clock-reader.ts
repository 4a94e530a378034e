/** One thread's view of simulated time. It never runs backwards, even if the machine's clock does. */
import { type ClockState, timeOn } from '@app/scenario';

export interface ClockView {
  readonly state: ClockState;
  /** The clock waits here until a later instant has been saved. */
  readonly leaseMs: number;
}

export class ClockReader {
  private latestMs = -Infinity;

  constructor(public view: ClockView) {}

  readonly now = (): number => this.catchUp(Math.min(timeOn(this.view.state, Date.now()), this.view.leaseMs));

  /** Takes in an instant that another thread has seen. */
  catchUp(seenMs: number): number {
    return (this.latestMs = Math.max(this.latestMs, seenMs));
  }
}
