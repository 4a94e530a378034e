/** One fault's part in one session: its random draws, its count of messages, and the report that it acted. */
import { uniform } from '@app/core';

export class Strike {
  private draws = 0;
  private chances = 0;
  private fired = false;

  constructor(
    private readonly key: number,
    private readonly onFired: () => void,
  ) {}

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number {
    return Math.floor(uniform(this.key, this.draws++) * limit);
  }

  /** Counts a message that the fault could hit, and says whether it does. */
  hits({ skip, times = Infinity }: { skip: number; times?: number | undefined }): boolean {
    const index = this.chances++ - skip;
    if (index < 0 || index >= times) return false;
    this.fire();
    return true;
  }

  fire(): void {
    if (!this.fired) this.onFired();
    this.fired = true;
  }
}
