/** One run on a fleet and a head-end that are ready: play, catch up, audit, judge. */
import { setTimeout as sleep } from 'node:timers/promises';
import { counted, isoTime } from '@app/core';
import type { ScenarioSource } from '@app/simulator';
import { addTrouble, meteringOf } from '../audit/simulator-truth.js';
import type { SimulatorClient } from '../simulator-client.js';
import { checksOf } from './checks.js';
import type { HeadendUnderTest } from './headend.js';
import { lastingTrouble } from './lasting-trouble.js';
import { paceOf, perSecond, stagesOf } from './pace.js';
import type { Progress } from './progress.js';
import { type Observation, Recorder } from './recorder.js';
import type { Reads, RunAudit, RunReport } from './types.js';

const SAMPLE_MS = 500;
const POLL_MS = 250;
const FIRST_ROUND_MS = 10_000;

export class Play {
  private readonly startMs: number;
  private readonly endMs: number;

  constructor(
    private readonly source: ScenarioSource,
    private readonly simulator: SimulatorClient,
    private readonly headend: HeadendUnderTest,
    private readonly progress: Progress,
    private readonly signal: AbortSignal,
  ) {
    this.startMs = source.scenario.fleet.basis.startMs;
    this.endMs = this.startMs + (source.scenario.settings.duration ?? 0);
  }

  async run(): Promise<RunReport> {
    const { settings, schedule, groupSchedules } = this.source.scenario;
    const [start, end] = [isoTime(this.startMs), isoTime(this.endMs)];
    await this.headend.arrive?.();
    const startedAt = isoTime(Date.now());
    const recorder = new Recorder(this.simulator, this.headend);
    const firstRoundMs = await this.firstRound(recorder);
    await this.headend.play({ speed: settings.clock.speed, until: end });
    const heldMs = (await this.follow(recorder)).sample.wallMs;
    const played = recorder.samples.filter(({ wallMs }) => wallMs >= firstRoundMs);
    const timedOut = settings.catchUp.cycles > 0 && !(await this.catchUp(recorder));
    const last = await recorder.observe(end, true);
    const { audit, timeline, metering, auditMs } = await this.audit();

    const figures = {
      headend: this.headend.kind,
      audit,
      reads: readsOf(last),
      cycles: last.headend.cycles,
      metering,
    };
    const checks = checksOf(settings.thresholds, figures);
    const failed = checks.filter((check) => !check.passed).map((check) => check.name);
    const everyMs = Math.max(...[schedule, ...Object.values(groupSchedules)].map((each) => each.everyMs));
    const { description = null, seed, clock } = settings;
    return {
      passed: failed.length === 0,
      failed,
      scenario: {
        name: this.source.name,
        description,
        seed,
        meters: last.sample.meters,
        start,
        end,
        speed: clock.speed,
      },
      checks,
      ...figures,
      ...firedIn(last),
      pace: paceOf(played, everyMs),
      stages: settings.stages.length > 0 ? stagesOf(played, everyMs) : [],
      catchUp: { timedOut },
      wall: {
        startedAt,
        firstRoundMs,
        playMs: heldMs - firstRoundMs,
        catchUpMs: last.sample.wallMs - heldMs,
        auditMs,
      },
      timeline,
      samples: recorder.samples,
    };
  }

  /** At a high speed, hours would pass while the head-end opens its first connections. Gives the time it took. */
  private async firstRound(recorder: Recorder): Promise<number> {
    for (;;) {
      const { meters, attempts, backlog, wallMs } = (await recorder.observe(isoTime(this.startMs))).sample;
      if (backlog === null || attempts >= meters || wallMs >= FIRST_ROUND_MS) return wallMs;
      this.progress.show('First round', `${attempts.toLocaleString('en')} of ${counted(meters, 'meter')}`);
      await sleep(SAMPLE_MS, undefined, { signal: this.signal });
    }
  }

  /** Until the clock has held itself at the end. */
  private async follow(recorder: Recorder): Promise<Observation> {
    for (;;) {
      const { now, speed } = await this.simulator.json<{ now: string; speed: number }>('GET', '/clock');
      const leftMs = this.endMs - Date.parse(now);
      const seen = await recorder.observe(now, leftMs <= 0);
      if (leftMs <= 0) return seen;
      const { attempts, succeeded } = seen.sample;
      const share = Math.floor(100 - (100 * leftMs) / (this.endMs - this.startMs));
      const reads = `${counted(attempts, 'read')}, ${(attempts - succeeded).toLocaleString('en')} failed`;
      this.progress.show('Playing', `${share} %, ${now.slice(0, 16)}Z, ${reads}`);
      await sleep(Math.min(SAMPLE_MS, leftMs / speed), undefined, { signal: this.signal });
    }
  }

  /** False if its time ran out. */
  private async catchUp(recorder: Recorder): Promise<boolean> {
    const { cycles, timeout = this.headend.catchUpTimeoutMs } = this.source.scenario.settings.catchUp;
    const deadlineMs = performance.now() + timeout;
    const step = await this.headend.catchUp(cycles);
    for (let polls = 1; ; polls++) {
      const state = await step();
      if (state === undefined) return true;
      if (performance.now() >= deadlineMs) return false;
      this.progress.show('Catching up', state);
      await sleep(POLL_MS, undefined, { signal: this.signal });
      if (polls % (SAMPLE_MS / POLL_MS) === 0) await recorder.observe(isoTime(this.endMs));
    }
  }

  private async audit() {
    this.progress.show('Auditing');
    const beganMs = performance.now();
    const { auditor, doubtful } = await this.headend.audit();
    const audit: RunAudit = { ...auditor.result(), ...(doubtful !== undefined && { doubtful }) };
    await addTrouble(this.simulator, audit);
    audit.hints.push(...(await lastingTrouble(this.simulator, audit, this.endMs)));
    // They are lines of an export that is not kept.
    for (const example of Object.values(audit.examples).flat()) delete example.lines;
    const timeline = auditor.timeline().map(({ endMs, expected, matched, importKWh, exportKWh }) => {
      return {
        end: isoTime(endMs),
        expected,
        matched,
        importKWh: importKWh.toFixed(3),
        exportKWh: exportKWh.toFixed(3),
      };
    });
    const metering = await meteringOf(this.simulator);
    return { audit, timeline, metering, auditMs: Math.round(performance.now() - beganMs) };
  }
}

function readsOf({ sample, headend: { attempts, succeeded, errors, latencyMs } }: Observation): Reads {
  const successRate = attempts > 0 ? succeeded / attempts : null;
  return {
    attempts,
    succeeded,
    successRate,
    perSecond: perSecond(attempts, sample.wallMs),
    errors,
    latencyMs,
  };
}

function firedIn({ simulator: { faults, events, sessions, sessionsHit } }: Observation) {
  const fired = (counts: Record<string, number>) =>
    Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
  const neverFired = Object.entries({ ...faults, ...events }).flatMap(([kind, count]) =>
    count > 0 ? [] : [kind],
  );
  const total = sessions.complete + sessions.broken;
  return { faults: fired(faults), events: fired(events), neverFired, sessions: { total, hit: sessionsHit } };
}
