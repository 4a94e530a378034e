/** The periods that a visit has fetched, window by window. */
import { type Period, startOf } from '../../validation/period.js';
import { PackedPeriods } from '../packed-periods.js';
import type { Range } from './plan.js';

interface Window {
  readonly firstEndMs: number;
  readonly lastEndMs: number;
  readonly periods: PackedPeriods;
}

export class FetchedPeriods {
  /** One that came in two windows counts twice. */
  count = 0;
  /** From the earliest start to the latest end. */
  hull: Range | undefined = undefined;
  private readonly windows: Window[] = [];

  /** Oldest first, and no two with the same end. */
  add(periods: readonly Period[]): void {
    const [first, last] = [periods[0], periods.at(-1)];
    if (!first || !last) return;
    this.windows.push({
      firstEndMs: first.endMs,
      lastEndMs: last.endMs,
      periods: new PackedPeriods(periods),
    });
    this.count += periods.length;
    this.hull = {
      fromMs: periods.reduce((ms, period) => Math.min(ms, startOf(period)), this.hull?.fromMs ?? Infinity),
      toMs: Math.max(last.endMs, this.hull?.toMs ?? -Infinity),
    };
  }

  /** Oldest first. Of two with the same end, the one fetched later stands. */
  list(): Period[] {
    const inOrder = this.windows.toSorted((a, b) => a.firstEndMs - b.firstEndMs);
    const apart = inOrder.every((next, i) => i === 0 || next.firstEndMs > (inOrder[i - 1]?.lastEndMs ?? 0));
    const all: Period[] = [];
    for (const { periods } of apart ? inOrder : this.windows) periods.unpack(all);
    if (apart) return all;
    return [...new Map(all.map((period) => [period.endMs, period])).values()].sort(
      (a, b) => a.endMs - b.endMs,
    );
  }
}
