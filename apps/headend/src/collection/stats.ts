/** How collection is going, over all collectors. An attempt is one try at one meter: readout, logbook and profile. */
import { isoTime, MINUTE_MS } from '@app/core';
import { Inject, Injectable } from '@nestjs/common';
import { Clock } from '../clock/clock.js';
import { type Latencies, percentilesOf } from './latency.js';
import { CONTEXT, type Context } from './options.js';
import { COUNT_COLLECTORS } from './work/locks.js';

export interface AttemptStats {
  attempts: number;
  succeeded: number;
  /** 1 while there are no attempts. */
  successRate: number;
  errors: Record<string, number>;
  /** Of the attempts that worked. */
  latencyMs: Latencies;
}

export interface CycleStats {
  group: string;
  start: string;
  meters: number;
  merged: number;
  /** Wall time from its first read until each meter that answered had been stored. */
  durationMs: number;
  maxLagMs: number;
}

export interface CollectionSummary extends AttemptStats {
  backlog: number;
  lagMs: number;
  /** No turn was left out in the cycles listed. */
  keepingPace: boolean;
  collectors: number;
  /** Oldest first. */
  cycles: CycleStats[];
}

interface Count {
  outcome: string;
  bucket: number;
  count: number;
}

const MAX_CYCLES = 1000;

/** Times that are due at once stand at the epoch, and are no measure of lag. */
const BACKLOG = `
  SELECT count(*)::int AS meters, coalesce(greatest(
    date_part('epoch', $1 - min(wall_at) FILTER (WHERE NOT failing AND wall_at > 'epoch' AND simulated_at IS NULL)),
    date_part('epoch', $2 - min(greatest(simulated_at, $3)) FILTER (WHERE NOT failing AND simulated_at <= $2))
  ) * 1000, 0) AS "lagMs"
  FROM meter_due WHERE wall_at <= $1 OR simulated_at <= $2`;

@Injectable()
export class CollectionStats {
  constructor(
    @Inject(CONTEXT) private readonly context: Context,
    private readonly clock: Clock,
  ) {}

  /** `sinceMs` is wall time, and counts from the start of its minute. */
  async summary({ sinceMs = 0 }: { sinceMs?: number | undefined } = {}): Promise<CollectionSummary> {
    const { pool, prisma } = this.context.database;
    const [counts, { meters, lagMs }, collectors, cycles] = await Promise.all([
      pool.query<Count>(
        'SELECT outcome, bucket, sum(count)::float8 AS count FROM attempt_count WHERE minute >= $1 GROUP BY 1, 2',
        [minuteOf(sinceMs)],
      ),
      this.backlog(),
      pool.query<{ count: number }>(COUNT_COLLECTORS),
      prisma.cycle.findMany({
        where: { finishedAt: { gte: new Date(sinceMs) } },
        orderBy: [{ start: 'desc' }, { group: 'desc' }],
        take: MAX_CYCLES,
      }),
    ]);
    return {
      ...attemptStats(counts.rows),
      backlog: meters,
      lagMs,
      keepingPace: cycles.every(({ merged }) => merged === 0),
      collectors: collectors.rows[0]?.count ?? 0,
      cycles: cycles.reverse().map(({ start, startedAt, finishedAt, ...cycle }) => ({
        ...cycle,
        start: isoTime(start.getTime()),
        durationMs: Math.max(0, finishedAt.getTime() - startedAt.getTime()),
      })),
    };
  }

  /** The meters that are due, and the longest wait of a healthy one, in clock time. */
  async backlog(): Promise<{ meters: number; lagMs: number }> {
    const times = [Date.now(), this.clock.nowMs(true), this.clock.steadySinceMs].map(
      (timeMs) => new Date(timeMs),
    );
    const { rows } = await this.context.database.pool.query<{ meters: number; lagMs: number }>(
      BACKLOG,
      times,
    );
    return { meters: rows[0]?.meters ?? 0, lagMs: Math.max(0, Math.round(rows[0]?.lagMs ?? 0)) };
  }

  /** One entry for each minute of wall time that had attempts, oldest first. */
  async series(
    sinceMs: number,
  ): Promise<{ minute: string; attempts: number; succeeded: number; p50: number; p95: number }[]> {
    const { rows } = await this.context.database.pool.query<{ minute: Date; counts: Count[] }>(
      `SELECT minute, json_agg(json_build_object('outcome', outcome, 'bucket', bucket, 'count', count)) AS counts
       FROM attempt_count WHERE minute >= $1 GROUP BY 1 ORDER BY 1`,
      [minuteOf(sinceMs)],
    );
    return rows.map(({ minute, counts }) => {
      const { attempts, succeeded, latencyMs } = attemptStats(counts);
      return {
        minute: isoTime(minute.getTime()),
        attempts,
        succeeded,
        p50: latencyMs.p50,
        p95: latencyMs.p95,
      };
    });
  }
}

function minuteOf(timeMs: number): Date {
  return new Date(Math.floor(timeMs / MINUTE_MS) * MINUTE_MS);
}

function attemptStats(counts: Count[]): AttemptStats {
  const totals: Record<string, number> = {};
  for (const { outcome, count } of counts) totals[outcome] = (totals[outcome] ?? 0) + count;
  const { ok: succeeded = 0, ...errors } = totals;
  const attempts = Object.values(totals).reduce((sum, count) => sum + count, 0);
  const latencyMs = percentilesOf(counts.filter(({ outcome }) => outcome === 'ok'));
  return { attempts, succeeded, successRate: attempts === 0 ? 1 : succeeded / attempts, errors, latencyMs };
}
