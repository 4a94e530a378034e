/**
 * What is still to be fetched from a meter's load profile, all in meter time. New periods are read forward
 * from the watermark. Ranges behind it (history, holes, repeats, requests) are read newest first.
 */
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@app/core';

/** Periods with `from < end <= to`. */
export interface Range {
  readonly fromMs: number;
  readonly toMs: number;
}

export interface Wanted {
  /** Null reaches back to the oldest period. */
  readonly fromMs: number | null;
  readonly toMs: number;
  /** The length of the next window, once one has come back empty. */
  readonly spanMs?: number | undefined;
  /** Not asked for until the meter's clock has come this far. */
  readonly afterMs?: number;
  /** A second asking: what is still missing then is lost. */
  readonly settles?: true;
  /** In a row, of its newest window. */
  readonly refusals?: number | undefined;
  /** While the start of a history is sought: the periods in a row that were refused by themselves. */
  readonly edge?: number | undefined;
}

/** The newest window of a wanted range. */
export interface Behind extends Pick<Wanted, 'fromMs' | 'toMs'> {
  readonly of: Wanted;
}

export interface Plan {
  wanted?: readonly Wanted[] | undefined;
  /** Where the meter has recorded twice, so that a different value is an addition and not a contradiction. */
  repeated?: Range | undefined;
  periodMs?: number;
  logbookFromMs?: number | undefined;
  /** The last logbook entry that has been handled. */
  lastEntry?: string | undefined;
  /** The latest stamp of any entry that has been handled. */
  highestEntryMs?: number | undefined;
  /** Refusals in a row of a profile that the meter has never given; -1 once it has. */
  refusals?: number;
  /** The same of its logbook. */
  logbookRefusals?: number;
  /** Failures to enter programming mode, of a meter that never has, and the day of the last. */
  shutOut?: { readonly count: number; readonly day: number } | undefined;
  /** The cycle in which its clock was last set. */
  correctedMs?: number;
}

export interface ClockJump {
  readonly oldMs: number;
  readonly newMs: number;
}

const MAX_WANTED = 40;
/** An empty window is followed by one this much longer, and past the limit by all the rest at once. */
export const GROWTH = 32;
const MAX_SPAN_MS = 400 * DAY_MS;
/** A meter may close a period late, so the watermark waits this long for it. */
const LATE_PERIOD_MS = 2 * HOUR_MS;

/** A plan and its watermark while a visit works on them. */
export class Planner {
  readonly plan: Plan;
  watermarkMs: number;
  private forwardSpanMs: number;
  private reachedNow = false;

  constructor(
    plan: Plan | undefined,
    watermarkMs: number | null,
    readonly meterNowMs: number,
    private readonly windowMs: number,
  ) {
    this.plan = Object.assign({}, plan);
    this.watermarkMs = watermarkMs ?? meterNowMs;
    this.forwardSpanMs = windowMs;
    if (watermarkMs === null) this.want({ fromMs: null, toMs: meterNowMs });
    if (this.plan.repeated && this.isOver(this.plan.repeated)) this.plan.repeated = undefined;
  }

  get caughtUp(): boolean {
    return !this.nextForward() && !this.nextBehind();
  }

  /** Until a period has been seen, the shortest there can be. */
  get periodMs(): number {
    return this.plan.periodMs ?? MINUTE_MS;
  }

  want(range: Wanted): void {
    this.plan.wanted = withWanted(this.plan.wanted, range);
  }

  /** True if the watermark had to move. */
  followJump({ oldMs, newMs }: ClockJump): boolean {
    const back = newMs < oldMs || newMs < this.watermarkMs;
    const harmless = back
      ? newMs >= this.watermarkMs && this.sameSlot(oldMs, newMs)
      : newMs - oldMs <= this.windowMs;
    if (harmless) return false;
    // No period is longer than an hour, so this takes in the one that the jump cut short.
    const left = { fromMs: this.watermarkMs, toMs: Math.max(oldMs, this.watermarkMs) + HOUR_MS };
    this.want(left);
    if (back) {
      // The meter may hold these back until its clock has passed them again.
      this.want({ ...left, afterMs: left.toMs });
      this.repeat({ fromMs: newMs - MINUTE_MS, toMs: left.toMs });
    } else {
      // Leaping over periods that were held back closes them too.
      for (const { fromMs, toMs, afterMs } of this.plan.wanted ?? [])
        if (afterMs !== undefined && (fromMs ?? -Infinity) < newMs) this.want({ fromMs, toMs });
    }
    this.watermarkMs = Math.min(back ? this.watermarkMs : Infinity, newMs - MINUTE_MS);
    return true;
  }

  /** Another meter has this address now. It was put in no earlier than the given time. */
  followSwap(installedMs: number): void {
    if (installedMs < this.watermarkMs)
      this.repeat({ fromMs: installedMs, toMs: this.watermarkMs + HOUR_MS });
    this.watermarkMs = Math.min(this.watermarkMs, installedMs);
    this.plan.logbookFromMs = this.plan.lastEntry = this.plan.highestEntryMs = undefined;
  }

  nextForward(): Range | undefined {
    const fromMs = this.watermarkMs;
    if (this.reachedNow || fromMs >= this.meterNowMs || this.sameSlot(fromMs, this.meterNowMs))
      return undefined;
    return { fromMs, toMs: Math.min(fromMs + this.forwardSpanMs, this.meterNowMs) };
  }

  doneForward(window: Range, newestEndMs: number | undefined): void {
    this.reachedNow = window.toMs === this.meterNowMs;
    this.forwardSpanMs = newestEndMs === undefined ? grown(this.forwardSpanMs) : this.windowMs;
    this.watermarkMs = this.reachedNow
      ? Math.max(newestEndMs ?? window.fromMs, window.toMs - LATE_PERIOD_MS)
      : window.toMs;
  }

  /** Moves the watermark past a window, which is then asked for behind it. */
  skipForward(window: Range & Wanted): void {
    this.want(window);
    this.doneForward(window, window.toMs);
  }

  nextBehind(): Behind | undefined {
    const range = this.plan.wanted?.find(({ afterMs }) => (afterMs ?? -Infinity) <= this.meterNowMs);
    if (!range) return undefined;
    const spanMs = range.spanMs ?? this.windowMs;
    const rest = range.spanMs !== undefined && spanMs > MAX_SPAN_MS;
    const fromMs = rest ? range.fromMs : Math.max(range.toMs - spanMs, range.fromMs ?? -Infinity);
    return { of: range, fromMs, toMs: range.toMs };
  }

  doneBehind(range: Wanted, reachedMs: number | null, empty: boolean): void {
    const spanMs = empty ? (range.spanMs ?? this.windowMs) * GROWTH : undefined;
    this.replace(range, restOf(range, reachedMs, spanMs));
  }

  /** Asks for the newest window of a range in two parts. False if it has no more than one period. */
  halve({ of: range, fromMs, toMs }: Behind & Range): boolean {
    const { periodMs } = this;
    const [first, last] = [Math.floor(fromMs / periodMs), Math.floor(toMs / periodMs)];
    if (last - first <= 1) return false;
    const middleMs = Math.floor((first + last) / 2) * periodMs;
    const halves = [
      { ...range, fromMs: middleMs },
      { ...range, fromMs, toMs: middleMs },
    ];
    this.replace(range, [...halves, ...restOf(range, fromMs)]);
    return true;
  }

  replace(range: Wanted, by: Wanted[]): void {
    const wanted = this.plan.wanted?.flatMap((other) => (other === range ? by : [other]));
    this.plan.wanted = wanted?.length ? wanted : undefined;
  }

  private sameSlot(aMs: number, bMs: number): boolean {
    const { periodMs } = this;
    return Math.floor(aMs / periodMs) === Math.floor(bMs / periodMs);
  }

  /** The clock has passed all of it again, and nothing in it is left to fetch. */
  private isOver({ fromMs, toMs }: Range): boolean {
    const touches = (range: Wanted) => (range.fromMs ?? -Infinity) < toMs && fromMs < range.toMs;
    return this.watermarkMs >= toMs && !this.plan.wanted?.some(touches);
  }

  private repeat(range: Range): void {
    const { fromMs, toMs } = this.plan.repeated ?? range;
    this.plan.repeated = { fromMs: Math.min(fromMs, range.fromMs), toMs: Math.max(toMs, range.toMs) };
  }
}

/** A list that has grown too long becomes one range, which asks for more than it must and loses nothing. */
export function withWanted(wanted: readonly Wanted[] = [], ...more: Wanted[]): Wanted[] {
  const all = [...wanted, ...more];
  if (all.length <= MAX_WANTED) return all;
  const fromMs = Math.min(...all.map((range) => range.fromMs ?? -Infinity));
  return [
    {
      fromMs: fromMs === -Infinity ? null : fromMs,
      toMs: Math.max(...all.map((range) => range.toMs)),
      settles: true,
    },
  ];
}

/** What is left of a range that has been read back to `reachedMs`. */
function restOf(range: Wanted, reachedMs: number | null, spanMs?: number): Wanted[] {
  if (reachedMs === null || reachedMs === range.fromMs) return [];
  // The search for an edge goes on until a window of the usual length is answered.
  const seeking = range.edge !== undefined && range.spanMs !== undefined;
  const search = seeking ? { edge: 0 } : { edge: undefined, refusals: undefined };
  return [{ ...range, toMs: reachedMs, spanMs, ...search }];
}

function grown(spanMs: number): number {
  return spanMs * GROWTH > MAX_SPAN_MS ? Infinity : spanMs * GROWTH;
}
