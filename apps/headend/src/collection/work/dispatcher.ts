/** Puts a job on the queue for each endpoint that has due meters. Only the process that holds the lead does so. */
import { randomBytes } from 'node:crypto';
import type { Queryable } from '@app/db';
import type { Clock } from '../../clock/clock.js';
import { NOT_RETRIED } from '../retry.js';
import { DEFAULT_EVERY_MS, JOIN_SCHEDULE } from '../schedules.js';
import { type EndpointJob, type JobQueue, PRIORITY } from './job-queue.js';
import { isLocked, type Lock, type Locks } from './locks.js';

const TICK_MS = 150;
const FOLLOWER_TICK_MS = 1000;
/** However large the fleet, looking for due meters takes no more than this share of the time. */
const SEARCH_SHARE = 0.05;
/** Of each priority. */
const MAX_JOBS_PER_TICK = 2000;
/** A visit in flight at a change may store a due time from before it, late on a busy machine, so sweeps repeat. */
const SWEEP_AFTER_MS = [0, 1000, 5000, 15_000, 30_000, 60_000];

/** While healthy endpoints wait, one failing endpoint is let in among this many of them, so that neither starve. */
const HEALTHY_PER_FAILING = 4;

/** Those that are being read are left out, as their batch finds newly due meters by itself. */
const DUE_ENDPOINTS = `
  WITH due AS (
    SELECT endpoint, min(priority) AS priority, min(at) AS at FROM (
      SELECT endpoint, ${PRIORITY.request}, 'epoch'::timestamptz FROM read_request_item WHERE endpoint IS NOT NULL
      UNION ALL
      SELECT endpoint, CASE WHEN failing THEN ${PRIORITY.failing} ELSE ${PRIORITY.healthy} END, least(wall_at, simulated_at)
      FROM meter_due WHERE wall_at <= $1 OR simulated_at <= $2
    ) AS reasons(endpoint, priority, at) GROUP BY endpoint HAVING NOT ${isLocked(`'endpoint ' || endpoint`)}),
  ranked AS (
    SELECT endpoint, priority, row_number() OVER (PARTITION BY priority ORDER BY at) AS place,
      least(count(*) FILTER (WHERE priority = ${PRIORITY.healthy}) OVER (), ${MAX_JOBS_PER_TICK}) AS healthy
    FROM due)
  SELECT endpoint, CASE WHEN priority = ${PRIORITY.failing} AND (place - 1) * ${HEALTHY_PER_FAILING} < healthy
    THEN ${PRIORITY.healthy} ELSE priority END AS priority
  FROM ranked WHERE place <= ${MAX_JOBS_PER_TICK} ORDER BY ranked.priority, place`;

/** Rows that a collector is writing are skipped: waiting for them could deadlock. */
const makeDue = (condition: string) => `
  UPDATE meter_due SET wall_at = 'epoch' WHERE meter_key IN (
    SELECT meter_key FROM meter_due d JOIN meter m ON key = meter_key JOIN meter_state USING (meter_key) ${JOIN_SCHEDULE},
      LATERAL (SELECT coalesce(every_ms, ${DEFAULT_EVERY_MS}) * interval '1 ms' AS every) AS schedule
    WHERE coalesce(wall_at > $1, true) AND (${condition}) FOR UPDATE OF d SKIP LOCKED)`;

const MAY_RETRY = `coalesce(error_code, '') NOT IN (${NOT_RETRIED.map((code) => `'${code}'`).join(', ')})`;
const FURTHEST_TURN = `every * CASE WHEN ${MAY_RETRY} THEN 1 ELSE 2 END + interval '1 s'`;

/** A restart may have mended any other failure, but the password is still the same. */
const READ_ALL_AT_START = makeDue(`error_code IS DISTINCT FROM 'password-refused'`);

/**
 * A turn more than a cycle away means that the schedule was shortened or the clock went back. While the clock
 * is held no later turn comes, so those not read since it stopped, or in this cycle, are read now.
 */
const SWEEP = makeDue(`
  (simulated_at > $2 OR wall_at > $1) AND CASE WHEN simulated THEN simulated_at > $2::timestamptz + ${FURTHEST_TURN} OR (
    $3 AND simulated_at > $2 AND (
      last_attempt_at < date_bin(every, $2, 'epoch') OR last_attempt_at > $2 OR (last_attempt_at < $4 AND ${MAY_RETRY})))
  ELSE wall_at > $1::timestamptz + ${FURTHEST_TURN} END`);

export class Dispatcher {
  private lead: Lock | undefined;
  /** Part of each job's id, so that the jobs of a leader that died keep none of ours out. */
  private term = '';
  private starting = true;
  private seen = { epoch: 0, speed: 0, schedules: '' };
  private stoppedAtMs: number | undefined;
  private sweeps: number[] = [];

  constructor(
    private readonly database: Queryable,
    private readonly locks: Locks,
    private readonly queue: Pick<JobQueue, 'add'>,
    private readonly clock: Clock,
  ) {}

  /** Gives the pause before the next tick. */
  async tick(): Promise<number> {
    if (!(await this.leads())) return FOLLOWER_TICK_MS;
    await this.sweepAfterChanges();
    const startedMs = performance.now();
    const now = [new Date(), new Date(this.clock.nowMs(true))];
    const { rows } = await this.database.query<EndpointJob>(DUE_ENDPOINTS, now);
    const searchMs = performance.now() - startedMs;
    await this.queue.add(rows, this.term);
    return Math.min(Math.max(TICK_MS, searchMs / SEARCH_SHARE), 2 * FOLLOWER_TICK_MS);
  }

  private async leads(): Promise<boolean> {
    if (!this.lead?.held) {
      this.lead = await this.locks.tryLock('lead');
      this.term = randomBytes(4).toString('hex');
    }
    // A collector that joins others, or takes over from one, goes on with their schedule.
    if (this.lead && this.starting) await this.database.query(READ_ALL_AT_START, [new Date()]);
    this.starting = false;
    return this.lead !== undefined;
  }

  private async sweepAfterChanges(): Promise<void> {
    const { rows } = await this.database.query('SELECT group_name, every_ms FROM schedule ORDER BY 1');
    const { epoch, earliestMs } = this.clock.moment(true);
    const simulator = this.clock.simulator();
    const now = { epoch, speed: simulator?.speed ?? 1, schedules: JSON.stringify(rows) };
    if (now.epoch !== this.seen.epoch || now.schedules !== this.seen.schedules) {
      if (this.seen.speed > 0) this.stoppedAtMs = now.speed === 0 ? earliestMs : undefined;
      this.sweeps = SWEEP_AFTER_MS.map((afterMs) => Date.now() + afterMs);
      this.seen = now;
    }
    if (Date.now() < (this.sweeps[0] ?? Infinity)) return;
    await this.database.query(SWEEP, [
      new Date(),
      new Date(earliestMs),
      now.speed === 0,
      new Date(this.stoppedAtMs ?? 0),
    ]);
    this.sweeps.shift();
  }
}
