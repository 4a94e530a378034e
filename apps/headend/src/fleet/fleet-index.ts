/**
 * A few numbers for each meter, kept in memory, from which the fleet's counts and its map are made. Only the meters that
 * have changed are read again. That goes on while nobody looks, so that the first to look need not wait for a fleet.
 */
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { MINUTE_MS, SECOND_MS } from '@app/core';
import { type Repeating, complainer, repeat } from '../collection/repeat.js';
import { METERS, STATE_INDEX } from '../registry/meter-filter.js';
import { ALARM_KINDS, METER_STATES } from '../shared/answers.js';
import { type ChangeTracker, Changes } from '../shared/changes.js';
import { Db, type Sql, raw, sql } from '../shared/db.js';
import { Settings } from '../shared/settings.js';

export interface IndexedMeter {
  readonly key: number;
  /** Its place in METER_STATES. */
  readonly state: number;
  /** A bit for each of ALARM_KINDS. */
  readonly alarms: number;
  readonly read: boolean;
  readonly failing: boolean;
  readonly caughtUp: boolean;
  readonly powerW: number;
  readonly stored: number;
  readonly estimated: number;
  /** Periods that the meter should have and that have been neither fetched nor estimated. */
  readonly outstanding: number;
}

export const RETIRED = METER_STATES.indexOf('retired');
const KEYS_AT_ONCE = 10_000;
/** A collector that dies between a commit and its message leaves a change unannounced. This finds it. */
const RECHECK_MS = MINUTE_MS;
const UPKEEP_MS = 2 * SECOND_MS;
const PERIOD_SECONDS = 900;
const ALARM_BITS = raw(
  ALARM_KINDS.map((kind, bit) => `('${kind}' = ANY(s.alarms))::int * ${1 << bit}`).join(' + '),
);

@Injectable()
export class FleetIndex implements OnApplicationBootstrap, OnModuleDestroy {
  private meters = new Map<number, IndexedMeter>();
  private readonly tracker: ChangeTracker;
  private recheck = { afterKey: 0, atMs: 0 };
  private running: Promise<unknown> = Promise.resolve();
  private waiting: Promise<void> | undefined;
  private upkeep: Repeating | undefined;

  constructor(
    private readonly db: Db,
    private readonly settings: Settings,
    changes: Changes,
  ) {
    this.tracker = changes.track();
  }

  onApplicationBootstrap(): void {
    this.upkeep = repeat(
      async () => {
        await this.current();
        if (performance.now() >= this.recheck.atMs) await this.inTurn(() => this.recheckSome());
        return UPKEEP_MS;
      },
      complainer(this.settings.logger, "the fleet's counts cannot be brought up to date; still trying"),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await this.upkeep?.stop();
  }

  /** Every meter, in order of registration, with all changes that were announced before the call. */
  async current(): Promise<Iterable<IndexedMeter>> {
    // Callers that come during one update share the next.
    this.waiting ??= this.inTurn(() => {
      this.waiting = undefined;
      return this.update();
    });
    await this.waiting;
    return this.meters.values();
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.running.then(work);
    this.running = done.catch(() => undefined);
    return done;
  }

  private async update(): Promise<void> {
    await this.tracker.drain(async (keys) => {
      if (keys === 'all') return this.reload();
      const sorted = [...keys].sort((a, b) => a - b);
      for (let first = 0; first < sorted.length; first += KEYS_AT_ONCE) {
        const some = sorted.slice(first, first + KEYS_AT_ONCE);
        await this.load(this.meters, (key) => sql`${key} = ANY(${some}::int[])`);
      }
    });
  }

  private async reload(): Promise<void> {
    const meters = new Map<number, IndexedMeter>();
    for (let afterKey: number | undefined = 0; afterKey !== undefined;)
      afterKey = await this.loadAfter(meters, afterKey);
    this.meters = meters;
    this.recheck = { afterKey: 0, atMs: performance.now() + RECHECK_MS };
  }

  /** A slice at a time, so that no caller waits for the whole fleet. */
  private async recheckSome(): Promise<void> {
    const afterKey = await this.loadAfter(this.meters, this.recheck.afterKey);
    const pauseMs = RECHECK_MS / Math.max(1, this.meters.size / KEYS_AT_ONCE);
    this.recheck = { afterKey: afterKey ?? 0, atMs: performance.now() + pauseMs };
  }

  /** Gives the key to go on from, if there are more. */
  private async loadAfter(into: Map<number, IndexedMeter>, afterKey: number): Promise<number | undefined> {
    const lastKey = afterKey + KEYS_AT_ONCE;
    await this.load(into, (key) => sql`${key} > ${afterKey} AND ${key} <= ${lastKey}`);
    const next = await this.db.prisma.meter.findFirst({
      where: { key: { gt: lastKey } },
      orderBy: { key: 'asc' },
      select: { key: true },
    });
    return next ? next.key - 1 : undefined;
  }

  private async load(into: Map<number, IndexedMeter>, among: (key: Sql) => Sql): Promise<void> {
    const rows = await this.db.rows<IndexedMeter>(sql`
      SELECT m.key, ${STATE_INDEX} AS state, ${ALARM_BITS} AS alarms, s.last_read_at IS NOT NULL AS read,
        s.failures > 0 AS failing, s.caught_up AS "caughtUp", coalesce(s.power_w, 0) AS "powerW",
        s.periods_stored AS stored, s.periods_estimated AS estimated,
        floor((coalesce(holes.seconds, 0) + CASE WHEN s.caught_up THEN 0
          ELSE greatest(0, date_part('epoch', s.last_attempt_at - s.watermark)) END) / ${PERIOD_SECONDS})::int AS outstanding
      FROM ${METERS} LEFT JOIN (
        SELECT meter_key, date_part('epoch', sum(to_at - from_at)) AS seconds FROM gap
        WHERE cause = 'open' AND ${among(raw('meter_key'))} GROUP BY 1) AS holes ON holes.meter_key = m.key
      WHERE ${among(raw('m.key'))} AND ${among(raw('s.meter_key'))} ORDER BY m.key`);
    for (const row of rows) into.set(row.key, row);
  }
}
