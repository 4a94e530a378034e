/** Stored periods: as a list of intervals, and meter by meter for exports. */
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { MINUTE_MS, isoTime } from '@app/core';
import { epochMs } from '@app/db';
import { MAX_PAGE_SIZE, pageOf, pageShape, readCursor } from '@app/server';
import type { Interval, Meter, Page, Quality } from '../api-types/index.js';
import type { KeyedMeter } from '../registry/meter.repository.js';
import { Db, type Range, raw, sql, within } from '../shared/db.js';
import { cursorTimeSchema, rangeInOrder, rangeShape } from '../shared/fields.js';
import { startOf } from '../validation/period.js';

export interface Period {
  readonly endMs: number;
  readonly minutes: number;
  /** Null where the meter does not record the channel. */
  readonly importKWh: string | null;
  readonly exportKWh: string | null;
  readonly quality: Quality;
  /** The meter's status word, in VDEW's bits. For an estimate, one of ESTIMATED_BY. */
  readonly status: number;
}

export interface MeterPeriods {
  readonly meter: Meter;
  /** Oldest first, and never empty. */
  readonly periods: readonly Period[];
}

export const CHANNELS = [
  { obis: '1.29.0', field: 'importKWh', column: 'import_kwh' },
  { obis: '2.29.0', field: 'exportKWh', column: 'export_kwh' },
] as const;
export type Channel = (typeof CHANNELS)[number];

const obisSchema = z.enum(['1.29.0', '2.29.0']);
const positionSchema = z.tuple([cursorTimeSchema, obisSchema]);

export const intervalQuerySchema = z
  .strictObject({
    ...rangeShape,
    ...pageShape,
    limit: pageShape.limit.unwrap().default(MAX_PAGE_SIZE),
    obis: obisSchema.optional(),
  })
  .check(rangeInOrder);
export type IntervalQuery = z.output<typeof intervalQuerySchema>;

const COLUMNS = raw(
  `${epochMs('end_at')} AS "endMs", minutes, import_kwh AS "importKWh", export_kwh AS "exportKWh", quality, status`,
);
/** About how many periods one query of an export fetches. */
const PERIODS_AT_ONCE = 20_000;
const USUAL_PERIOD_MS = 15 * MINUTE_MS;

@Injectable()
export class PeriodRepository {
  constructor(private readonly db: Db) {}

  async intervals(meterKey: number, query: IntervalQuery): Promise<Page<Interval>> {
    const [lastEndMs = -Infinity, lastObis = ''] = readCursor(query.cursor, positionSchema) ?? [];
    const channels = CHANNELS.filter(({ obis }) => (query.obis ?? obis) === obis);
    const recorded = raw(channels.map(({ column }) => `${column} IS NOT NULL`).join(' OR '));
    // A page may end between the two channels of a period, so that period is fetched again.
    const from = lastObis ? Math.max(query.from ?? -Infinity, lastEndMs - 1) : query.from;
    const periods = await this.db.rows<Period>(sql`
      SELECT ${COLUMNS} FROM period WHERE meter_key = ${meterKey} AND ${within('end_at', { from, to: query.to })}
      AND (${recorded}) ORDER BY end_at LIMIT ${query.limit + 2}`);
    const intervals = periods.flatMap((period) =>
      channels.flatMap((channel) =>
        period.endMs > lastEndMs || channel.obis > lastObis ? toInterval(period, channel) : [],
      ),
    );
    return pageOf(
      intervals,
      query.limit,
      (interval) => interval,
      ({ end, obis }) => [Date.parse(end), obis],
    );
  }

  /** No connection is held between batches, so a slow download costs the database nothing. */
  async *byMeter(meters: AsyncIterable<KeyedMeter[]>, range: Range): AsyncGenerator<MeterPeriods> {
    const mostInRange = ((range.to ?? Infinity) - (range.from ?? -Infinity)) / USUAL_PERIOD_MS + 1;
    for await (const batch of meters) {
      let pending: KeyedMeter[] = [];
      let expected = 0;
      for (const keyed of batch) {
        pending.push(keyed);
        expected += Math.min(mostInRange, keyed.meter.periodsStored + keyed.meter.periodsEstimated);
        if (expected < PERIODS_AT_ONCE && keyed !== batch.at(-1)) continue;
        yield* await this.periodsOf(pending, range);
        [pending, expected] = [[], 0];
      }
    }
  }

  private async periodsOf(meters: readonly KeyedMeter[], range: Range): Promise<MeterPeriods[]> {
    const byKey = new Map(meters.map(({ key, meter }) => [key, { meter, periods: [] as Period[] }]));
    const rows = await this.db.rows<Period & { key: number }>(sql`
      SELECT key, one.* FROM unnest(${[...byKey.keys()]}::int[]) AS given(key),
        LATERAL (SELECT ${COLUMNS} FROM period WHERE meter_key = key AND ${within('end_at', range)} ORDER BY end_at) AS one`);
    for (const row of rows) byKey.get(row.key)?.periods.push(row);
    return [...byKey.values()].filter(({ periods }) => periods.length > 0);
  }
}

function toInterval(period: Period, { obis, field }: Channel): Interval[] {
  const { [field]: value, quality } = period;
  if (value === null) return [];
  return [{ obis, start: isoTime(startOf(period)), end: isoTime(period.endMs), value, unit: 'kWh', quality }];
}
