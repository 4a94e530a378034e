/**
 * Fetches the windows of the load profile that the plan asks for. One record can spoil every answer that holds it,
 * so a window that stays refused is halved until the record stands alone. That period is given up only while the
 * meter still gives a later one: a meter that refuses everything keeps failing, and loses nothing.
 */
import { MINUTE_MS, SECOND_MS } from '@app/core';
import type { FlagError } from '@app/flag';
import type { ProgrammingSession } from '@app/link';
import { periodOf } from '../../validation/period.js';
import { type Behind, GROWTH, type Planner, type Range } from './plan.js';
import { GIVEN, isRefusal, MAX_REFUSALS } from './refusals.js';
import type { Visit } from './visit.js';

/** Past either bound a back-fill gives way to other meters, and goes on in another visit. */
const MAX_WINDOWS = 16;
const MAX_SESSION_MS = 30 * SECOND_MS;
/** So many periods in a row, each refused by itself, are taken for the start of the meter's history. */
const EDGE_PERIODS = 2;

export class ProfileReading {
  private windows = 0;
  private answered = false;
  private refusal: FlagError | undefined;

  constructor(
    private readonly session: ProgrammingSession,
    private readonly visit: Visit,
    private readonly planner: Planner,
  ) {}

  async run(): Promise<void> {
    const deadlineMs = performance.now() + MAX_SESSION_MS;
    while (this.windows++ < MAX_WINDOWS && performance.now() < deadlineMs) {
      const forward = this.planner.nextForward();
      const behind = forward ? undefined : this.planner.nextBehind();
      if (forward) await this.readForward(forward);
      else if (behind) await this.readBehind(behind);
      else break;
    }
    if (this.refusal && !this.answered) throw this.refusal;
  }

  private async readForward(window: Range): Promise<void> {
    const { planner } = this;
    try {
      planner.doneForward(window, await this.fetch(window));
    } catch (error) {
      if (!isRefusal(error) || !this.willStay(error, this.visit.meter.failures)) throw error;
      this.refusal = error;
      planner.skipForward({ ...window, refusals: MAX_REFUSALS });
    }
  }

  private async readBehind(window: Behind): Promise<void> {
    const { of: range, fromMs, toMs } = window;
    try {
      this.done(window, (await this.fetch(window)) === undefined);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      const refusals = range.refusals ?? 0;
      if (fromMs === null ? refusals < MAX_REFUSALS : !this.willStay(error, refusals)) {
        this.planner.replace(range, [{ ...range, refusals: Math.min(refusals + 1, MAX_REFUSALS) }]);
        throw error;
      }
      this.refusal = error;
      const bounded = fromMs === null ? undefined : { of: range, fromMs, toMs };
      // Not every meter takes a range without a start.
      if (!bounded) this.planner.doneBehind(range, null, true);
      else if (range.fromMs === null && error.code === 'error-reply') await this.seekEdge(bounded, error);
      else if (!this.planner.halve(bounded)) {
        await this.checkLater(toMs, error);
        this.done(window, false);
      }
    }
  }

  /** Some meters refuse what is older than they keep. Only the newer half is sought, as all before may be refused. */
  private async seekEdge(window: Behind & Range, error: FlagError): Promise<void> {
    const { planner } = this;
    const { of: range, fromMs, toMs } = window;
    const edge = range.edge ?? 0;
    const periods = Math.floor((toMs - fromMs) / planner.periodMs);
    if (edge < EDGE_PERIODS && periods > 1) {
      planner.replace(range, [{ ...range, edge, spanMs: (periods >> 1) * planner.periodMs }]);
      return;
    }
    await this.checkLater(toMs, error);
    const spanMs = edge + 1 < EDGE_PERIODS ? planner.periodMs : (toMs - fromMs) * GROWTH;
    planner.replace(range, [{ ...range, edge: edge + 1, toMs: fromMs, spanMs }]);
  }

  /** Throws the refusal, unless the meter gives a period after this time just now. */
  private async checkLater(afterMs: number, refusal: FlagError): Promise<void> {
    const { periods, meter } = this.visit;
    const toMs = [periods.hull?.toMs, meter.lastPeriodEndMs].find((endMs) => (endMs ?? -Infinity) > afterMs);
    const later = toMs ? await this.session.profile({ fromMs: toMs - this.planner.periodMs, toMs }) : [];
    if (later.length === 0) throw refusal;
    this.answered = true;
  }

  /** Data that passed its check and makes no sense will come again. An error reply may be a meter that is busy. */
  private willStay({ code }: FlagError, refusals: number): boolean {
    return code === 'bad-data' || (refusals >= MAX_REFUSALS && this.planner.plan.refusals === GIVEN);
  }

  private done({ of: range, fromMs, toMs }: Behind, empty: boolean): void {
    this.planner.doneBehind(range, fromMs, empty);
    this.visit.asked.push({ fromMs: fromMs ?? toMs, toMs, settles: range.settles === true });
  }

  /** Gives the end of the newest period within the range. */
  private async fetch(range: Pick<Behind, 'fromMs' | 'toMs'>): Promise<number | undefined> {
    const { plan, meterNowMs } = this.planner;
    // Ranges go by whole minutes, so the meter may send a period that closed after the readout. It is kept too.
    const toMs = Math.ceil(range.toMs / MINUTE_MS) * MINUTE_MS;
    const periods = await this.session.profile({ fromMs: range.fromMs ?? undefined, toMs });
    plan.refusals = GIVEN;
    this.answered = true;
    // Empty windows are cheap and, as they grow, few. Another visit for them would cost far more.
    if (periods.length === 0) this.windows--;
    // A period that may still grow is taken only where its later value would replace it.
    const reachMs = Math.max(meterNowMs, plan.repeated?.toMs ?? -Infinity);
    const closed = periods.filter((period) => period.closed || period.endMs <= reachMs);
    this.visit.periods.add(closed.map(periodOf));
    const newest = closed.at(-1);
    if (newest) plan.periodMs = newest.endMs - newest.startMs;
    // The promise that brought them is old by now, and even when dead would carry them all into the old heap.
    periods.length = 0;
    return closed.findLast(({ endMs }) => endMs <= range.toMs)?.endMs;
  }
}
