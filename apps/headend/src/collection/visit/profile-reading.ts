/**
 * Fetches the windows of the load profile that the plan asks for. One record can spoil every answer that holds it,
 * so a window that stays refused is set aside, and halved until the record stands alone. Each halving takes an
 * answer to some other window as proof that the meter is not refusing everything.
 */
import { MINUTE_MS, SECOND_MS } from '@app/core';
import type { FlagError } from '@app/flag';
import type { ProgrammingSession } from '@app/link';
import { periodOf } from '../../validation/period.js';
import type { Behind, Planner, Range } from './plan.js';
import { GIVEN, isRefusal, MAX_REFUSALS } from './refusals.js';
import type { Visit } from './visit.js';

/** Past either bound a back-fill gives way to other meters, and goes on in another visit. */
const MAX_WINDOWS = 16;
const MAX_SESSION_MS = 30 * SECOND_MS;
/** A visit fails at this many refused windows in a row. */
const MAX_UNANSWERED = 4;

export class ProfileReading {
  private windows = 0;
  private unanswered = 0;

  constructor(
    private readonly session: ProgrammingSession,
    private readonly visit: Visit,
    private readonly planner: Planner,
  ) {}

  async run(): Promise<void> {
    const deadlineMs = performance.now() + MAX_SESSION_MS;
    while (this.windows < MAX_WINDOWS && performance.now() < deadlineMs) {
      this.windows++;
      const forward = this.planner.nextForward();
      const behind = forward ? undefined : this.planner.nextBehind();
      if (forward) await this.readForward(forward);
      else if (behind) await this.readBehind(behind);
      else return;
    }
  }

  private async readForward(window: Range): Promise<void> {
    const { planner } = this;
    try {
      planner.doneForward(window, await this.fetch(window));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      planner.plan.answered = undefined;
      if (!this.willStay(error, this.visit.meter.failures)) throw error;
      planner.skipForward({ ...window, refusals: MAX_REFUSALS });
      if (++this.unanswered === MAX_UNANSWERED) throw error;
    }
  }

  private async readBehind(window: Behind): Promise<void> {
    try {
      this.done(window, (await this.fetch(window)) === undefined);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      const { of: range, fromMs, toMs } = window;
      if (fromMs === null || (range.fromMs === null && error.code === 'error-reply'))
        this.endHistory(window, error);
      else this.getPast({ of: range, fromMs, toMs }, error);
    }
  }

  /** Some meters refuse what is older than they keep, and not every meter takes a range without a start. */
  private endHistory(window: Behind, error: FlagError): void {
    const { plan } = this.planner;
    if ((window.of.refusals ?? 0) < MAX_REFUSALS || (window.fromMs !== null && !plan.answered)) {
      plan.answered = undefined;
      this.fail(window, error);
    }
    this.done(window, true);
  }

  private getPast(window: Behind & Range, error: FlagError): void {
    const { planner } = this;
    if (!this.willStay(error, window.of.refusals ?? 0)) this.fail(window, error);
    if (!planner.plan.answered) {
      planner.setAside(window);
      if (++this.unanswered === MAX_UNANSWERED) throw error;
    } else if (planner.halve(window)) planner.plan.answered = undefined;
    else this.done(window, false);
  }

  private fail({ of: range }: Behind, error: FlagError): never {
    this.planner.replace(range, [{ ...range, refusals: Math.min((range.refusals ?? 0) + 1, MAX_REFUSALS) }]);
    throw error;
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
    plan.answered = true;
    this.unanswered = 0;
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
