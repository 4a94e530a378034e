/** Makes due the meters whose stored turn no longer fits the clock or their schedule. Only the leader sweeps. */
import type { Queryable } from '@app/db';
import type { Clock } from '../../clock/clock.js';
import { NOT_RETRIED } from '../retry.js';
import { DEFAULT_EVERY_MS, JOIN_SCHEDULE } from '../schedules.js';

/**
 * A visit that was under way at a change stores a turn from before it, however much later it commits. So sweeps
 * never end: their pause starts anew at each change, and doubles up to the longest.
 */
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 8000;
/** However large the fleet, repeated sweeps take no more than this share of the time. */
const SWEEP_SHARE = 0.005;

/** Rows that a collector is writing are skipped: waiting for them could deadlock. */
const makeDue = (condition: string) => `
  UPDATE meter_due SET wall_at = 'epoch' WHERE meter_key IN (
    SELECT meter_key FROM meter_due d JOIN meter m ON key = meter_key JOIN meter_state USING (meter_key) ${JOIN_SCHEDULE},
      LATERAL (SELECT coalesce(every_ms, ${DEFAULT_EVERY_MS}) * interval '1 ms' AS every) AS schedule
    WHERE coalesce(wall_at > $1, true) AND (${condition}) FOR UPDATE OF d SKIP LOCKED)`;

const MAY_RETRY = `coalesce(error_code, '') NOT IN (${NOT_RETRIED.map((code) => `'${code}'`).join(', ')})`;
const FURTHEST_TURN = `every * CASE WHEN ${MAY_RETRY} THEN 1 ELSE 2 END + interval '1 s'`;

/** A restart may have mended any other failure, but the password is still the same. */
const READ_ALL = makeDue(`coalesce(error_code, '') NOT IN ('password-refused', 'password-nak')`);

/**
 * A turn more than a cycle away means that the schedule was shortened or the clock went back. While the clock
 * is held no later turn comes, so those not read since it stopped, or in this cycle, are read now.
 */
const SWEEP = makeDue(`
  (simulated_at > $2 OR wall_at > $1) AND CASE WHEN simulated THEN simulated_at > $2::timestamptz + ${FURTHEST_TURN} OR (
    $3::timestamptz IS NOT NULL AND simulated_at > $2 AND (
      last_attempt_at < date_bin(every, $2, 'epoch') OR last_attempt_at > $2 OR (last_attempt_at < $3 AND ${MAY_RETRY})))
  ELSE wall_at > $1::timestamptz + ${FURTHEST_TURN} END`);

export type SweptClock = Pick<Clock, 'moment' | 'simulator'>;

export class Sweeper {
  private seen = '';
  /** Where the clock stood when it was first found held. Undefined while it runs, or its simulator is away. */
  private heldSince: Date | undefined;
  private pauseMs = FIRST_PAUSE_MS;
  private nextMs = 0;

  constructor(
    private readonly database: Queryable,
    private readonly clock: SweptClock,
  ) {}

  async makeAllDue(): Promise<void> {
    await this.database.query(READ_ALL, [new Date()]);
  }

  /** Call it often. It sweeps if anything has changed, or if its pause is over. */
  async sweep(): Promise<void> {
    const { rows } = await this.database.query('SELECT group_name, every_ms FROM schedule ORDER BY 1');
    const { epoch, earliestMs } = this.clock.moment(true);
    const simulator = this.clock.simulator();
    const held = simulator?.speed === 0 && simulator.reachable;
    this.heldSince = held ? (this.heldSince ?? new Date(earliestMs)) : undefined;
    const now = JSON.stringify([epoch, held, rows]);
    if (now === this.seen && performance.now() < this.nextMs) return;
    const startedMs = performance.now();
    await this.database.query(SWEEP, [new Date(), new Date(earliestMs), this.heldSince]);
    const endedMs = performance.now();
    const longestMs = Math.max(LONGEST_PAUSE_MS, (endedMs - startedMs) / SWEEP_SHARE);
    this.pauseMs = now === this.seen ? Math.min(2 * this.pauseMs, longestMs) : FIRST_PAUSE_MS;
    this.nextMs = endedMs + this.pauseMs;
    this.seen = now;
  }
}
