/** Puts a job on the queue for each endpoint that has due meters. Only the process that holds the lead does so. */
import { randomBytes } from 'node:crypto';
import type { Queryable } from '@app/db';
import type { Clock } from '../../clock/clock.js';
import { type EndpointJob, type JobQueue, PRIORITY } from './job-queue.js';
import { isLocked, type Lock, type Locks } from './locks.js';
import { Sweeper } from './sweeper.js';

const TICK_MS = 150;
const FOLLOWER_TICK_MS = 1000;
/** However large the fleet, looking for due meters takes no more than this share of the time. */
const SEARCH_SHARE = 0.05;
/** Of each priority. */
const MAX_JOBS_PER_TICK = 2000;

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

export class Dispatcher {
  private lead: Lock | undefined;
  /** Part of each job's id, so that the jobs of a leader that died keep none of ours out. */
  private term = '';
  private starting = true;
  private readonly sweeper: Sweeper;

  constructor(
    private readonly database: Queryable,
    private readonly locks: Locks,
    private readonly queue: Pick<JobQueue, 'add'>,
    private readonly clock: Clock,
  ) {
    this.sweeper = new Sweeper(database, clock);
  }

  /** Gives the pause before the next tick. */
  async tick(): Promise<number> {
    if (!(await this.leads())) return FOLLOWER_TICK_MS;
    await this.sweeper.sweep();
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
    if (this.lead && this.starting) await this.sweeper.makeAllDue();
    this.starting = false;
    return this.lead !== undefined;
  }
}
