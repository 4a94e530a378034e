/** Turns a visit into all that is to be written for it. No I/O, and the visit is left as it was. */
import { AlarmChanges } from '../../alarms/alarms.js';
import type { Moment } from '../../clock/clock.js';
import { runChecks } from '../../validation/checks.js';
import type { Period } from '../../validation/period.js';
import type { DueMeter, Memory, MeterState } from '../due-meter.js';
import { PackedPeriods } from '../packed-periods.js';
import { NOT_RETRIED } from '../retry.js';
import { cycleStartMs } from '../schedules.js';
import type { Settings } from '../settings.js';
import { inTrueTime } from '../visit/logbook.js';
import type { Planner } from '../visit/plan.js';
import type { TakenReadout } from '../visit/taken-readout.js';
import type { Visit } from '../visit/visit.js';
import { type NextRead, nextRead } from './next-read.js';
import { type ProfileChanges, profileChanges } from './profile-changes.js';
import type { StoredSpan } from './stored-span.js';

export interface Outcome {
  readonly visit: Visit;
  readonly meter: DueMeter;
  /** Clock time. */
  readonly atMs: number;
  readonly driftMs: number | undefined;
  readonly state: MeterState;
  readonly caughtUp: boolean;
  readonly profile: ProfileWrites | undefined;
  readonly alarms: AlarmChanges;
  readonly attemptSlot: number;
  readonly next: NextRead;
}

export interface ProfileWrites extends Pick<ProfileChanges, 'removed' | 'versions' | 'reviewed' | 'gaps'> {
  readonly added: PackedPeriods;
}

export interface Circumstances {
  /** The meter's clock time, confirmed after the visit. */
  readonly now: Moment;
  readonly steadySinceMs: number;
  readonly stored: StoredSpan | undefined;
  readonly settings: Settings;
  /** In [0, 1). */
  readonly chance: number;
}

/** This many of a meter's attempts that worked are kept, and as many that failed. */
const ATTEMPTS_KEPT = 10;

export function outcomeOf(visit: Visit, circumstances: Circumstances): Outcome {
  const { meter, readout, planner, began, failure } = visit;
  const { now, stored, settings } = circumstances;
  // Had the simulator's clock been stopped or moved just then, our idea of its time was wrong.
  const steady = now.epoch === began.epoch;
  const atMs = steady ? began.earliestMs : Math.min(began.earliestMs, now.earliestMs);
  const driftMs = steady ? readout?.driftMs : undefined;
  const profile = planner && profileChanges(visit, planner, stored, settings);
  const learnt = readout && planner && profile && learn(visit, readout, driftMs, planner, profile, settings);
  const gained = profile !== undefined && profile.added.length > 0;
  const failures = failure ? (gained ? 1 : meter.failures + 1) : 0;
  const caughtUp = visit.caughtUp && !profile?.holeFound;
  const alarms = new AlarmChanges(
    meter.alarms,
    meter.memory?.failedRules,
    {
      nowMs: steady ? atMs : now.earliestMs,
      sinceMs: meter.memory?.logbookMs ?? -Infinity,
      failures: visit.probing ? 0 : failures,
      failureMessage: failure?.message,
      readout,
      driftMs,
      entries: inTrueTime(visit.entries, visit.jumps ?? [], {
        before: meter.driftMs,
        now: readout?.driftMs ?? 0,
      }),
      logbookToCome:
        failure !== undefined &&
        !visit.jumps &&
        !NOT_RETRIED.includes(failure.code) &&
        failures < settings.unreachableAfter,
      findings: learnt?.findings ?? [],
    },
    settings,
  );
  const [good, bad] = meter.memory?.slots ?? [0, 0];
  // Here and below, spreading these objects would take a tenth of a whole visit's time.
  const memory: Memory = {
    plan: (learnt?.memory ?? meter.memory)?.plan,
    checks: (learnt?.memory ?? meter.memory)?.checks,
    lastStatus: (learnt?.memory ?? meter.memory)?.lastStatus,
    failedRules: alarms.failedRules,
    logbookMs: visit.jumps ? atMs : meter.memory?.logbookMs,
    cycleMs: failure ? meter.memory?.cycleMs : cycleStartMs(atMs, meter.everyMs),
    idleVisits: caughtUp || gained || failure ? undefined : (meter.memory?.idleVisits ?? 0) + 1,
    slots: failure ? [good, (bad + 1) % ATTEMPTS_KEPT] : [(good + 1) % ATTEMPTS_KEPT, bad],
  };
  const lastReadMs = readout ? atMs : meter.lastReadMs;
  const known = learnt?.state ?? meter;
  const state: MeterState = {
    importKWh: known.importKWh,
    exportKWh: known.exportKWh,
    lastReceivedMs: known.lastReceivedMs,
    serial: known.serial,
    driftMs: known.driftMs,
    powerW: known.powerW,
    firstPeriodEndMs: known.firstPeriodEndMs,
    lastPeriodEndMs: known.lastPeriodEndMs,
    watermarkMs: known.watermarkMs,
    periodsStored: known.periodsStored,
    periodsEstimated: known.periodsEstimated,
    lastAttemptMs: atMs,
    lastReadMs,
    failures,
    alarms: alarms.open,
    memory,
  };
  const next = nextRead(visit, state, circumstances, { atMs, caughtUp });
  return {
    visit,
    meter,
    atMs,
    driftMs,
    state,
    caughtUp,
    profile: profile && writesOf(profile),
    alarms,
    attemptSlot: failure ? ATTEMPTS_KEPT + bad : good,
    next,
  };
}

function writesOf({ added, removed, versions, reviewed, gaps }: ProfileChanges): ProfileWrites {
  return { added: new PackedPeriods(added), removed, versions, reviewed, gaps };
}

/** What a visit with a readout adds to the meter's state. */
function learn(
  visit: Visit,
  readout: TakenReadout,
  driftMs: number | undefined,
  planner: Planner,
  profile: ProfileChanges,
  settings: Settings,
) {
  const { meter } = visit;
  const { fetched, added, removed } = profile;
  const appended = fetched.filter(({ endMs }) => endMs > (meter.lastPeriodEndMs ?? -Infinity));
  const lastPeriodEndMs = appended.at(-1)?.endMs ?? meter.lastPeriodEndMs;
  const sinceLastPeriodMs = planner.meterNowMs - (lastPeriodEndMs ?? -Infinity);
  const { memory: checks, findings } = runChecks(
    meter.memory?.checks,
    {
      before: meter,
      registers: readout,
      serial: readout.serial,
      meterNowMs: planner.meterNowMs,
      driftMs,
      appended,
      conflicts: profile.versions
        .filter(({ reason }) => reason === 'conflicting')
        .map(({ period }) => period),
      current: sinceLastPeriodMs >= 0 && sinceLastPeriodMs < (planner.plan.periodMs ?? 0),
      gaps: profile.gaps.filter(({ cause }) => cause === 'open' || cause === 'lost'),
      disturbed: visit.disturbed || planner.meterNowMs <= (planner.plan.repeated?.toMs ?? -Infinity),
    },
    settings,
  );
  const estimates = (periods: Period[]) =>
    periods.reduce((n, { quality }) => n + Number(quality === 'estimated'), 0);
  const estimated = estimates(added) - estimates(removed);
  const firstEndMs = Math.min(meter.firstPeriodEndMs ?? Infinity, fetched[0]?.endMs ?? Infinity);
  const newest = fetched.at(-1);
  const state = {
    importKWh: readout.importKWh,
    exportKWh: readout.exportKWh,
    lastReceivedMs: readout.receivedMs,
    serial: readout.serial ?? meter.serial,
    driftMs: driftMs ?? meter.driftMs,
    powerW: readout.powerW,
    firstPeriodEndMs: firstEndMs === Infinity ? null : firstEndMs,
    lastPeriodEndMs,
    watermarkMs: planner.watermarkMs,
    periodsStored: meter.periodsStored + added.length - removed.length - estimated,
    periodsEstimated: meter.periodsEstimated + estimated,
  };
  const settledOne = estimated > 0 && !profile.holeFound;
  const memory: Memory = {
    plan: Object.assign({}, planner.plan, { wanted: profile.wanted }),
    checks: settledOne ? { ...checks, missing: undefined } : checks,
    lastStatus: newest?.endMs === lastPeriodEndMs ? newest.status : meter.memory?.lastStatus,
  };
  return { state, memory, findings };
}
