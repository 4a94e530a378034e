/** The programming session of a visit. The logbook comes first, as it may move the watermark. */
import { DAY_MS, MINUTE_MS, SECOND_MS } from '@app/core';
import { FlagError, type MeterTarget, type ProfilePeriod } from '@app/flag';
import type { ProgrammingSession } from '@app/link';
import { periodOf } from '../../validation/period.js';
import { cycleStartMs } from '../schedules.js';
import { entriesAfter, entryKey, jumpsIn } from './logbook.js';
import type { Planner, Wanted } from './plan.js';
import type { Link, TakenReadout, Visit, VisitContext } from './visit.js';

/** Past either bound a back-fill gives way to other meters, and goes on in another visit. */
const MAX_WINDOWS = 16;
const MAX_SESSION_MS = 30 * SECOND_MS;
/** After this many error replies in a row, a meter is taken not to have what was asked for. */
const MAX_REFUSALS = 8;
/** After this many, a meter without a password is taken to have no programming mode, and is asked once a day. */
const MAX_SHUT_OUTS = 3;
/** A meter says no with an error text, a break or NAKs. */
const REFUSED_WRITE = new Set(['error-reply', 'unexpected-reply', 'nak']);

export class Programming {
  private readonly deadlineMs = performance.now() + MAX_SESSION_MS;
  private windows = 0;
  /** The readout's time may be from before something that has happened to the clock. */
  private timeIsStale = false;
  private refusal: FlagError | undefined;

  constructor(
    private readonly visit: Visit,
    private readonly readout: TakenReadout,
    private readonly planner: Planner,
    private readonly target: MeterTarget,
    private readonly context: VisitContext,
  ) {}

  async run(link: Link): Promise<void> {
    const { visit, planner } = this;
    this.planAhead();
    if (!(await this.runSession(link))) {
      visit.caughtUp = true;
      return;
    }
    const refusals = planner.plan.refusals ?? 0;
    planner.plan.refusals = this.refusal && refusals >= 0 ? Math.min(refusals + 1, MAX_REFUSALS) : -1;
    if (this.refusal && refusals >= 0) visit.probing = true;
    if (this.refusal && refusals < MAX_REFUSALS) throw this.refusal;
    visit.caughtUp = this.refusal !== undefined || (planner.caughtUp && !this.timeIsStale);
  }

  /** False for a meter that gives only readouts. */
  private async runSession(link: Link): Promise<boolean> {
    const { plan } = this.planner;
    const { password, dialect } = this.target;
    const day = Math.floor(this.visit.began.earliestMs / DAY_MS);
    const count = (plan.shutOut?.count ?? 0) + 1;
    if (dialect.mode === 'D') return false;
    if (password === undefined && count > MAX_SHUT_OUTS && plan.shutOut?.day === day) return false;
    try {
      await link.program(this.target, async (session) => {
        plan.shutOut = undefined;
        plan.refusals ??= 0;
        await this.readLogbook(session).catch((error: unknown) => this.noteRefusal(error));
        this.followUnloggedJump();
        await this.readProfile(session).catch((error: unknown) => this.noteRefusal(error));
        await this.correctClock(session);
      });
      return true;
    } catch (error) {
      if (password !== undefined || plan.refusals !== undefined || !(error instanceof FlagError)) throw error;
      plan.shutOut = { count, day };
      if (count < MAX_SHUT_OUTS) throw error;
      return false;
    }
  }

  private get elapsedMs(): number {
    const { began, meter } = this.visit;
    return Math.max(0, began.latestMs - (meter.lastReadMs ?? began.latestMs));
  }

  private get expectedTimeMs(): number {
    return this.visit.began.earliestMs + (this.visit.meter.driftMs ?? this.readout.driftMs ?? 0);
  }

  private planAhead(): void {
    const { visit, planner, readout } = this;
    const { serial, request } = visit.meter;
    if (serial !== null && readout.serial !== undefined && readout.serial !== serial) {
      planner.followSwap(planner.meterNowMs - this.elapsedMs - MINUTE_MS);
      visit.disturbed = true;
    }
    if (!request?.range) return;
    const { fromMs } = request.range;
    const toMs = Math.min(request.range.toMs ?? Infinity, planner.meterNowMs);
    if (fromMs === null || fromMs < toMs) planner.want({ fromMs, toMs });
  }

  private async readLogbook(session: ProgrammingSession): Promise<void> {
    const { visit, planner } = this;
    const { plan } = planner;
    visit.entries = entriesAfter(await session.logbook({ fromMs: plan.logbookFromMs }), plan.lastEntry);
    plan.logbookFromMs = planner.meterNowMs;
    visit.jumps = [];
    const newest = visit.entries.at(-1);
    if (!newest) return;
    plan.lastEntry = entryKey(newest);
    const jumps = (visit.jumps = jumpsIn(visit.entries, this.target.zone, this.expectedTimeMs));
    for (const jump of jumps) if (planner.followJump(jump)) visit.disturbed = this.timeIsStale = true;
    plan.logbookFromMs = Math.min(planner.meterNowMs, jumps.at(-1)?.newMs ?? Infinity);
  }

  /** Without a word from the logbook, the readout's time shows that the clock went back, though not when. */
  private followUnloggedJump(): void {
    const { visit, planner, expectedTimeMs } = this;
    const lostTime = this.refusal !== undefined && planner.meterNowMs < expectedTimeMs - MINUTE_MS;
    if (this.timeIsStale || this.readout.meterTimeMs === undefined) return;
    if (planner.meterNowMs >= planner.watermarkMs && !lostTime) return;
    if (planner.followJump({ oldMs: expectedTimeMs, newMs: planner.meterNowMs - this.elapsedMs }))
      visit.disturbed = true;
  }

  private async readProfile(session: ProgrammingSession): Promise<void> {
    const { planner } = this;
    // Which periods have closed cannot be told without the time. The next visit follows at once.
    if (this.timeIsStale) return;
    while (this.windows++ < MAX_WINDOWS && performance.now() < this.deadlineMs) {
      const forward = planner.nextForward();
      if (forward) {
        const periods = await this.fetch(session, forward);
        planner.doneForward(forward, periods.findLast(({ endMs }) => endMs <= forward.toMs)?.endMs);
        continue;
      }
      const behind = planner.nextBehind();
      if (!behind) return;
      const { of: range, fromMs, toMs } = behind;
      const periods = await this.fetch(session, behind).catch((error: unknown) => {
        if (fromMs === null && isRefusal(error) && this.givesUpOpenStart(range)) return [];
        throw error;
      });
      planner.doneBehind(range, fromMs, periods.length === 0);
      this.visit.asked.push({ fromMs: fromMs ?? toMs, toMs, settles: range.settles === true });
    }
  }

  /** Not every meter takes a range without a start. */
  private givesUpOpenStart(range: Wanted): boolean {
    const refusals = (range.refusals ?? 0) + 1;
    if (refusals > MAX_REFUSALS) return true;
    this.planner.replace(range, [{ ...range, refusals }]);
    return false;
  }

  private async fetch(
    session: ProgrammingSession,
    range: Pick<Wanted, 'fromMs' | 'toMs'>,
  ): Promise<ProfilePeriod[]> {
    // Ranges go by whole minutes, so the meter may send a period that closed after the readout. It is kept too.
    const toMs = Math.ceil(range.toMs / MINUTE_MS) * MINUTE_MS;
    const periods = await session.profile({ fromMs: range.fromMs ?? undefined, toMs });
    // A period that may still grow is taken only where its later value would replace it.
    const reachMs = Math.max(this.planner.meterNowMs, this.planner.plan.repeated?.toMs ?? -Infinity);
    const closed = periods.filter((period) => period.closed || period.endMs <= reachMs);
    this.visit.periods.add(closed.map(periodOf));
    const newest = closed.at(-1);
    if (newest) this.planner.plan.periodMs = newest.endMs - newest.startMs;
    return closed;
  }

  /** At most once a cycle, so that a clock which cannot be set is not tried without end. */
  private async correctClock(session: ProgrammingSession): Promise<void> {
    const { meter, began } = this.visit;
    const { clock } = this.context;
    const { plan } = this.planner;
    const cycleMs = cycleStartMs(began.earliestMs, meter.everyMs);
    if (Math.abs(this.readout.driftMs ?? 0) <= (meter.correctClockBeyondMs ?? Infinity)) return;
    if (plan.correctedMs === cycleMs) return;
    if (meter.simulated) await clock.confirm();
    // The simulator's clock has changed under us, or is unknown, so the drift may be ours.
    if (meter.simulated && (began.epoch === 0 || clock.moment(true).epoch !== began.epoch)) return;
    const trueTimeMs = () => {
      const { earliestMs, latestMs } = clock.moment(meter.simulated);
      return Math.round((earliestMs + latestMs) / 2);
    };
    await session.setClock(trueTimeMs).catch((error: unknown) => {
      if (error instanceof FlagError && REFUSED_WRITE.has(error.code)) plan.correctedMs = cycleMs;
      throw error;
    });
    plan.correctedMs = cycleMs;
    this.timeIsStale = true;
  }

  /** The session outlives these errors, so a meter without a logbook still gives its profile. */
  private noteRefusal(error: unknown): void {
    if (!isRefusal(error)) throw error;
    this.refusal = error;
  }
}

function isRefusal(error: unknown): error is FlagError {
  return error instanceof FlagError && (error.code === 'error-reply' || error.code === 'bad-data');
}
