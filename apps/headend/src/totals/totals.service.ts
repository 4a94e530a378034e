/** Energy and mean power by step. Groups and the fleet are summed from roll-ups, so their cost does not grow with the meters. */
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { DAY_MS, HOUR_MS, InputError, MINUTE_MS, Zone, durationSchema, isoTime, zoneSchema } from '@app/core';
import { epochMs } from '@app/db';
import { pageOf, pageShape, readCursor } from '@app/server';
import type { Gap, Page, Series, SeriesPoint, Step, Total } from '../api-types/index.js';
import { Clock } from '../collection/index.js';
import { FleetZone } from '../fleet/fleet-zone.js';
import { MeterRepository } from '../registry/meter.repository.js';
import { Db, type Range, type Sql, allOf, raw, sql, within } from '../shared/db.js';
import { cursorTimeSchema, isoOf, nameSchema, rangeInOrder, rangeShape } from '../shared/fields.js';
import { STEP_MS, stepEdges } from './steps.js';

const STEPS = ['15m', '1h', '1d'] as const;
const MAX_POINTS = 10_000;
const PREFERRED_POINTS = 3000;
const DEFAULT_SPAN_MS = 2 * DAY_MS;

const scopeShape = {
  meter: nameSchema.optional(),
  group: nameSchema.optional(),
  ...rangeShape,
  zone: zoneSchema
    .optional()
    .describe("Where hours and days begin; by default the meter's zone, or the fleet's"),
};
export const totalsQuerySchema = z
  .strictObject({ ...scopeShape, step: z.enum(STEPS).default('1d'), ...pageShape })
  .check(rangeInOrder);
export const seriesQuerySchema = z
  .strictObject({
    ...scopeShape,
    step: z.enum(STEPS).optional(),
    last: durationSchema.optional().describe('In place of from, such as 7d'),
  })
  .check(rangeInOrder);
export type TotalsQuery = z.output<typeof totalsQuerySchema>;
export type SeriesQuery = z.output<typeof seriesQuerySchema>;

interface Scope {
  /** Rows of end_at, minutes, periods, estimated, suspect, import_kwh and export_kwh. */
  readonly rows: Sql;
  readonly zone: Zone;
  readonly simulated: boolean;
  readonly meterKey?: number;
}

@Injectable()
export class TotalsService {
  constructor(
    private readonly db: Db,
    private readonly meters: MeterRepository,
    private readonly fleetZone: FleetZone,
    private readonly clock: Clock,
  ) {}

  async totals(query: TotalsQuery): Promise<Page<Total>> {
    const scope = await this.scopeOf(query);
    const totals: Total[] = [];
    let from = readCursor(query.cursor, cursorTimeSchema) ?? query.from;
    // Each round starts at a period, so that years without any cost nothing.
    while (totals.length <= query.limit) {
      const firstEndMs = await this.endOf('ASC', scope, { from, to: query.to });
      if (firstEndMs === undefined) break;
      const edges = stepEdges(firstEndMs - 1, query.to ?? Infinity, query.step, scope.zone, query.limit + 1);
      const to = Math.min(edges.at(-1) ?? Infinity, query.to ?? Infinity);
      const points = await this.sum(scope, edges, query.step, { from: firstEndMs - 1, to });
      totals.push(...points.filter((point) => point.periods > 0).map(toTotal));
      from = to;
    }
    return pageOf(
      totals,
      query.limit,
      (total) => total,
      (total) => Date.parse(total.end),
    );
  }

  async series(query: SeriesQuery): Promise<Series> {
    const scope = await this.scopeOf(query);
    const to = query.to ?? Math.max(await this.newestEnd(scope), query.from ?? -Infinity);
    const from = query.from ?? to - (query.last ?? DEFAULT_SPAN_MS);
    const step = query.step ?? STEPS.find((fine) => (to - from) / STEP_MS[fine] <= PREFERRED_POINTS) ?? '1d';
    if ((to - from) / STEP_MS[step] > MAX_POINTS)
      throw new InputError(
        'range-too-long',
        `a series has at most ${MAX_POINTS} points; take a longer step or a shorter range, or page through /totals`,
      );
    const [points, gaps] = await Promise.all([
      this.sum(scope, stepEdges(from, to, step, scope.zone, Infinity), step, { from, to }),
      scope.meterKey === undefined ? [] : this.gaps(scope.meterKey, from, to),
    ]);
    return { from: isoTime(from), to: isoTime(to), step, zone: scope.zone.name, points, gaps };
  }

  private async scopeOf({ meter: id, group, zone }: SeriesQuery | TotalsQuery): Promise<Scope> {
    if (id !== undefined && group !== undefined)
      throw new InputError('invalid-request', 'give a meter or a group, not both');
    if (id !== undefined) {
      const { key, meter } = await this.meters.get(id);
      const rows = sql`SELECT end_at, minutes, 1 AS periods, (quality = 'estimated')::int AS estimated,
        (quality = 'suspect')::int AS suspect, import_kwh, export_kwh FROM period WHERE meter_key = ${key}`;
      return { rows, zone: Zone.of(zone ?? meter.zone), simulated: meter.simulated, meterKey: key };
    }
    if (group !== undefined) await this.meters.checkNames({ group });
    const rows = sql`SELECT end_at, minutes, periods, estimated, 0 AS suspect, import_kwh, export_kwh FROM group_period
      WHERE ${allOf(sql`periods > 0`, group !== undefined && sql`group_name = ${group}`)}`;
    return { rows, zone: Zone.of(zone ?? (await this.fleetZone.get())), simulated: true };
  }

  /** One meter whose clock has jumped far ahead must not drag the plot there. */
  private async newestEnd(scope: Scope): Promise<number> {
    const nowMs = Math.floor(this.clock.nowMs(scope.simulated));
    return (
      (await this.endOf('DESC', scope, { to: nowMs + HOUR_MS })) ??
      (await this.endOf('DESC', scope, {})) ??
      nowMs
    );
  }

  private async endOf(order: 'ASC' | 'DESC', scope: Scope, range: Range): Promise<number | undefined> {
    const [row] = await this.db.rows<{ endMs: number }>(sql`
      SELECT ${raw(epochMs('end_at'))} AS "endMs" FROM (${scope.rows}) AS p
      WHERE ${within('end_at', range)} ORDER BY end_at ${raw(order)} LIMIT 1`);
    return row?.endMs;
  }

  /**
   * Power is worked out for each length of period and then added up. A period longer than the step gives its
   * energy to the step in which it ends, and its power to all that it covers.
   */
  private async sum(
    scope: Scope,
    edges: readonly number[],
    step: Step,
    range: Range,
  ): Promise<SeriesPoint[]> {
    const rows = await this.db.rows<Omit<SeriesPoint, 'start' | 'end'> & { place: number }>(sql`
      WITH by_length AS (
        SELECT width_bucket(${raw(epochMs('end_at'))} - 1, ${edges}::float8[]) AS last, minutes,
          count(DISTINCT end_at) AS ends, sum(periods) AS periods, sum(estimated) AS estimated, sum(suspect) AS suspect,
          coalesce(sum(import_kwh), 0) AS import_kwh, coalesce(sum(export_kwh), 0) AS export_kwh
        FROM (${scope.rows}) AS p WHERE ${within('end_at', range)} GROUP BY 1, 2)
      SELECT last - back AS place, sum(import_kwh * own) AS "importKWh", sum(export_kwh * own) AS "exportKWh",
        sum(periods * own)::float8 AS periods, sum(estimated * own)::float8 AS estimated,
        sum(suspect * own)::float8 AS suspect, round(sum(periods::float8 / ends)) AS meters,
        round(sum(import_kwh * 60 / (minutes * ends)), 3) AS "importKW",
        round(sum(export_kwh * 60 / (minutes * ends)), 3) AS "exportKW"
      FROM by_length, generate_series(0, greatest(minutes / ${STEP_MS[step] / MINUTE_MS}::int, 1) - 1) AS back,
        LATERAL (SELECT (back = 0)::int AS own) AS flag
      WHERE last > back GROUP BY 1 ORDER BY 1`);
    const times = edges.map(isoTime);
    return rows.map(({ place, ...sums }) => ({
      start: times[place - 1] ?? '',
      end: times[place] ?? '',
      ...sums,
    }));
  }

  private async gaps(meterKey: number, fromMs: number, toMs: number): Promise<Gap[]> {
    const rows = await this.db.prisma.gap.findMany({
      where: { meterKey, from: { lt: new Date(toMs) }, to: { gt: new Date(fromMs) } },
      orderBy: { from: 'asc' },
      take: MAX_POINTS,
    });
    return rows.map(({ from, to, cause }) => ({
      from: isoOf(from),
      to: isoOf(to),
      cause: cause as Gap['cause'],
    }));
  }
}

function toTotal({ start, end, importKWh, exportKWh, periods, estimated }: SeriesPoint): Total {
  return { start, end, importKWh, exportKWh, periods, estimated };
}
