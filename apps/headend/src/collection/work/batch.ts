/** One job: reads the due meters of one endpoint over kept-open connections, while holding that endpoint's lock. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { MeterLink } from '@app/link';
import type pg from 'pg';
import type { Clock } from '../../clock/clock.js';
import type { DueMeter } from '../due-meter.js';
import type { Context } from '../options.js';
import type { Recorder } from '../store/recorder.js';
import { emptyVisit, type Failure, failureOf, type Visit, visitMeter } from '../visit/visit.js';
import { claimMeters } from './claim.js';
import { type ConnectionLimits, Pacer } from './limits.js';
import type { Lock } from './locks.js';
import { openLink } from './open-link.js';
import { WorkList } from './work-list.js';

export interface BatchContext extends Context {
  readonly claims: pg.Pool;
  readonly clock: Clock;
  readonly limits: ConnectionLimits;
  readonly recorder: Recorder;
  onOutOfSockets(failure: Failure): void;
}

/** A batch then ends, so that other endpoints and other collectors get their turn. */
const MIN_TURN_MS = 5000;
/** Sessions idle while the last visits of a batch end. A turn lasts this many times the longest, to keep that small. */
const TURN_PER_VISIT = 20;
const MAX_TURN_MS = 15 * 60_000;
const CLAIM_EVERY_MS = 100;
/** After this many failed connections in a row, the endpoint's other meters fail without a try, for a while. */
const DEAD_AFTER = 3;
const DEAD_FOR_MS = 1000;

export class Batch {
  private readonly list: WorkList;
  private readonly links = new Set<MeterLink>();
  private readonly pacer = new Pacer();
  private readonly startedMs = performance.now();
  private turnMs = MIN_TURN_MS;
  private lanes = 0;
  private readonly idleLanes: (() => void)[] = [];
  private wakeClaimer: (() => void) | undefined;
  private ending = false;
  private aborted = false;
  private dead: { failure: Failure; count: number; untilMs: number } | undefined;

  constructor(
    private readonly endpoint: string,
    private readonly maxSessions: number,
    private readonly lock: Lock,
    private readonly context: BatchContext,
  ) {
    this.list = new WorkList(maxSessions);
  }

  /** Ends when all that it read is stored and its connections are closed. */
  async run(): Promise<void> {
    try {
      await this.feed();
    } finally {
      this.ending = true;
      this.wakeLanes();
      while (this.lanes > 0 || this.list.busy.size > 0) await this.pause();
      // The next holder of the lock knows nothing of our last connection.
      if (!this.aborted) await sleep(this.pacer.restMs);
    }
  }

  get leftWork(): boolean {
    return !this.aborted && this.list.hasHealthy;
  }

  /** Breaks off the sessions that are running. Their meters stay due. */
  abort(): void {
    this.ending = this.aborted = true;
    for (const link of this.links) void link.close();
    this.wakeClaimer?.();
  }

  private async feed(): Promise<void> {
    const { clock, claims, limits } = this.context;
    const { endpoint, list } = this;
    // After this, the clock's own polling and each commit keep it fresh.
    await clock.confirm();
    while (!this.ending && performance.now() - this.startedMs < this.turnMs) {
      if (!this.lock.held) {
        this.abort();
        return;
      }
      const wasBusy = list.busy.size > 0;
      list.add(await claimMeters(claims, { endpoint, simulatedNowMs: clock.nowMs(true), ...list.needs() }));
      if (list.size > 0 && this.lanes === 0) {
        await limits.acquire();
        void this.runLane();
      }
      this.wakeLanes();
      await Promise.resolve();
      this.addLanes();
      if (!wasBusy && list.busy.size === 0 && (list.size === 0 || !limits.roomForFailing)) return;
      await this.pause();
    }
  }

  /** A few quick meters are read sooner on one connection than on one each, so lanes are added by degrees. */
  private addLanes(): void {
    const patient = performance.now() - this.startedMs < CLAIM_EVERY_MS;
    const wanted = this.idleLanes.length > 0 ? 0 : Math.floor(this.list.size / (patient ? 8 : 1));
    for (let i = 0; i < wanted && this.lanes < this.maxSessions && this.context.limits.tryAcquire(); i++)
      void this.runLane();
  }

  /** One of the endpoint's sessions. It holds one of the process's connections until it ends. */
  private async runLane(): Promise<void> {
    const { limits, recorder } = this.context;
    const own: { link?: MeterLink } = {};
    this.lanes++;
    while (!this.ending && this.lock.held && !(this.lanes > 1 && limits.contended)) {
      const wasLow = this.list.runningLow;
      const meter = recorder.full ? undefined : this.list.take(limits.roomForFailing);
      if (wasLow !== this.list.runningLow) this.wakeClaimer?.();
      if (!meter) await new Promise<void>((wake) => this.idleLanes.push(wake));
      else if (!(await this.read(meter, own))) break;
    }
    if (own.link) {
      await own.link.close();
      this.links.delete(own.link);
    }
    this.lanes--;
    limits.release();
    if (this.ending) this.wakeClaimer?.();
  }

  /** False if the system has no socket for this lane. That is no fault of the meter's, which stays due for another. */
  private async read(meter: DueMeter, own: { link?: MeterLink }): Promise<boolean> {
    const { limits, recorder } = this.context;
    const failing = Number(meter.failures > 0);
    limits.failing += failing;
    const visit = await this.visit(meter, own);
    limits.failing -= failing;
    this.list.ended(meter, visit.durationMs);
    if (!visit.failure)
      this.turnMs = Math.min(Math.max(this.turnMs, TURN_PER_VISIT * visit.durationMs), MAX_TURN_MS);
    const surplus = visit.failure?.code === 'out-of-sockets' && !visit.readout && limits.open > 1;
    void (this.aborted || surplus ? Promise.resolve() : recorder.record(visit)).then(() => {
      this.list.busy.delete(meter.key);
      if (this.list.size > 0) this.wakeLanes();
      if (this.list.busy.size === 0) this.wakeClaimer?.();
    });
    return !surplus;
  }

  private async visit(meter: DueMeter, own: { link?: MeterLink }): Promise<Visit> {
    const { context, dead } = this;
    const untried = (failure: Failure): Visit => ({
      ...emptyVisit(meter, context.clock.moment(meter.simulated)),
      failure,
      skipped: true,
    });
    if (dead && dead.count >= DEAD_AFTER && performance.now() < dead.untilMs) return untried(dead.failure);
    try {
      own.link ??= openLink(this.endpoint, context, () => this.pace());
    } catch (error) {
      return untried(failureOf(error));
    }
    this.links.add(own.link);
    own.link.clearTrace();
    const visit = await visitMeter(own.link, meter, context);
    const { failure } = visit;
    if (failure) visit.trace = own.link.takeTrace();
    if (failure?.code === 'out-of-sockets') context.onOutOfSockets(failure);
    const count = (this.dead?.count ?? 0) + 1;
    this.dead =
      failure?.code === 'connect-failed'
        ? { failure, count, untilMs: performance.now() + DEAD_FOR_MS }
        : undefined;
    return visit;
  }

  private async pace(): Promise<void> {
    await this.pacer.wait(this.context.settings.endpointConnectsPerSecond);
    await this.context.limits.pace();
  }

  private wakeLanes(): void {
    for (const wake of this.idleLanes.splice(0)) wake();
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, CLAIM_EVERY_MS);
      this.wakeClaimer = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
