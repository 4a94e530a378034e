/** The programming session of a visit. The logbook comes first, as it may move the watermark. */
import { DAY_MS, MINUTE_MS } from '@app/core';
import { FlagError, type MeterTarget } from '@app/flag';
import type { ProgrammingSession } from '@app/link';
import { cycleStartMs } from '../schedules.js';
import { entriesAfter, entryKey, jumpsIn, logbookStart } from './logbook.js';
import type { Planner } from './plan.js';
import { ProfileReading } from './profile-reading.js';
import { afterRefusal, GIVEN, isLacking, isRefusal } from './refusals.js';
import type { TakenReadout } from './taken-readout.js';
import type { Link, Visit, VisitContext } from './visit.js';

/** After this many, a meter without a password is taken to have no programming mode, and is asked once a day. */
const MAX_SHUT_OUTS = 3;
/** A meter says no with an error text, a break or NAKs. */
const REFUSED_WRITE = new Set(['error-reply', 'unexpected-reply', 'nak']);

interface Refusal {
  readonly archive: 'logbook' | 'profile';
  readonly error: FlagError;
  readonly count: number;
}

export class Programming {
  /** The readout's time may be from before something that has happened to the clock. */
  private timeIsStale = false;
  private readonly refusals: Refusal[] = [];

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
    const { refusals } = this;
    const serious = refusals.find(({ count }) => count === GIVEN);
    if (refusals.length > 0 && !serious) visit.probing = true;
    const failed = serious ?? refusals.find(({ count }) => !isLacking(count));
    if (failed) throw failed.error;
    visit.caughtUp = this.refused('profile') || (planner.caughtUp && !this.timeIsStale);
  }

  private refused(archive: Refusal['archive']): boolean {
    return this.refusals.some((refusal) => refusal.archive === archive);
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
        plan.logbookRefusals ??= plan.refusals;
        await this.readLogbook(session).catch((error: unknown) => this.noteRefusal('logbook', error));
        this.followUnloggedJump();
        await this.readProfile(session).catch((error: unknown) => this.noteRefusal('profile', error));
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
    const sinceMs = Math.max(0, visit.began.latestMs - (visit.meter.memory?.logbookMs ?? Infinity));
    const fromMs = logbookStart(plan, planner.meterNowMs - sinceMs);
    visit.entries = entriesAfter(await session.logbook({ fromMs }), plan.lastEntry);
    plan.logbookRefusals = GIVEN;
    plan.logbookFromMs = planner.meterNowMs;
    visit.jumps = [];
    const newest = visit.entries.at(-1);
    if (!newest) return;
    plan.lastEntry = entryKey(newest);
    plan.highestEntryMs = visit.entries.reduce(
      (ms, { timeMs }) => Math.max(ms, timeMs),
      plan.highestEntryMs ?? -Infinity,
    );
    const jumps = (visit.jumps = jumpsIn(visit.entries, this.target.zone, this.expectedTimeMs));
    for (const jump of jumps) if (planner.followJump(jump)) visit.disturbed = this.timeIsStale = true;
    plan.logbookFromMs = Math.min(planner.meterNowMs, jumps.at(-1)?.newMs ?? Infinity);
  }

  /** Without a word from the logbook, the readout's time shows that the clock went back, though not when. */
  private followUnloggedJump(): void {
    const { visit, planner, expectedTimeMs } = this;
    const lostTime = this.refused('logbook') && planner.meterNowMs < expectedTimeMs - MINUTE_MS;
    if (this.timeIsStale || this.readout.meterTimeMs === undefined) return;
    if (planner.meterNowMs >= planner.watermarkMs && !lostTime) return;
    if (planner.followJump({ oldMs: expectedTimeMs, newMs: planner.meterNowMs - this.elapsedMs }))
      visit.disturbed = true;
  }

  private async readProfile(session: ProgrammingSession): Promise<void> {
    // Which periods have closed cannot be told without the time. The next visit follows at once.
    if (!this.timeIsStale) await new ProfileReading(session, this.visit, this.planner).run();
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

  /** A meter without a logbook still gives its profile. */
  private noteRefusal(archive: Refusal['archive'], error: unknown): void {
    if (!isRefusal(error)) throw error;
    const { plan } = this.planner;
    const counter = archive === 'logbook' ? 'logbookRefusals' : 'refusals';
    this.refusals.push({ archive, error, count: (plan[counter] = afterRefusal(plan[counter])) });
  }
}
