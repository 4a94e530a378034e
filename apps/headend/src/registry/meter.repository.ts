/** Finds meters, with what is known of each now. No query here selects a password. */
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { NotFoundError, quoted } from '@app/core';
import { pageOf, pageShape, readCursor } from '@app/server';
import type { Meter, MeterPage, MeterSort } from '../api-types/index.js';
import { METER_STATES } from '../shared/answers.js';
import { Db, type Sql, allOf, raw, sql } from '../shared/db.js';
import { errorOf, isoOf, nameSchema } from '../shared/fields.js';
import {
  IN_SERVICE,
  METERS,
  type MeterSelection,
  STATE_INDEX,
  matching,
  meterFilterShape,
} from './meter-filter.js';

/** Sorting the whole fleet by these needs no join, which would be two thirds of the cost. */
const STATE_SORTS = {
  lastReadAt: raw('s.last_read_at'),
  power: raw('s.power_w'),
  import: raw('s.import_kwh'),
  export: raw('s.export_kwh'),
  drift: raw('abs(s.drift_ms)'),
};
const STATES_IN_SERVICE = raw(
  'meter_state s WHERE NOT EXISTS (SELECT FROM meter WHERE key = s.meter_key AND retired_at IS NOT NULL)',
);

const SORTS: Record<MeterSort, Sql> = {
  id: raw('m.id'),
  group: raw('m.group_name'),
  endpoint: raw('m.endpoint'),
  state: STATE_INDEX,
  ...STATE_SORTS,
};

export const meterQuerySchema = z.strictObject({
  ...meterFilterShape,
  ...pageShape,
  sort: z.enum(Object.keys(SORTS) as MeterSort[]).default('id'),
  order: z.enum(['asc', 'desc']).default('asc'),
  offset: z.coerce
    .number()
    .int()
    .min(0)
    .max(100_000_000)
    .default(0)
    .describe('Rows to skip, in place of a cursor'),
  format: z
    .enum(['json', 'csv'])
    .default('json')
    .describe('csv gives the whole inventory, without passwords'),
});
export type MeterQuery = z.output<typeof meterQuerySchema>;

/** In the order of ids a page goes on after an id, which holds while meters come and go. Other orders shift anyway. */
const positionSchema = z.union([nameSchema, z.int().min(0)]);

export interface KeyedMeter {
  readonly key: number;
  readonly meter: Meter;
}

type TimeField = 'retiredAt' | 'lastReadAt' | 'lastAttemptAt' | 'firstPeriodEnd' | 'lastPeriodEnd';
type Row = Omit<Meter, TimeField | 'state' | 'error'> &
  Record<TimeField, Date | null> & {
    key: number;
    state: number;
    errorCode: string | null;
    errorMessage: string | null;
  };

const COLUMNS = sql`m.key, m.id, m.address, m.endpoint, m.zone, m.group_name AS "group", m.model,
  m.max_sessions AS "maxSessions", m.dialect, m.expected_serial AS "expectedSerial",
  m.password_sealed IS NOT NULL AS "hasPassword", m.simulated, m.retired_at AS "retiredAt", ${STATE_INDEX} AS state,
  s.alarms, s.serial, s.last_read_at AS "lastReadAt", s.last_attempt_at AS "lastAttemptAt", s.failures,
  s.error_code AS "errorCode", s.error_message AS "errorMessage", s.drift_ms AS "driftMs",
  round(s.power_w::numeric / 1000, 3) AS "powerKW", s.import_kwh AS "importKWh", s.export_kwh AS "exportKWh",
  s.first_period_end AS "firstPeriodEnd", s.last_period_end AS "lastPeriodEnd", s.periods_stored AS "periodsStored",
  s.periods_estimated AS "periodsEstimated", s.caught_up AS "caughtUp"`;

@Injectable()
export class MeterRepository {
  constructor(private readonly db: Db) {}

  async get(id: string): Promise<KeyedMeter> {
    const name = nameSchema.safeParse(id).data;
    const [found] = name === undefined ? [] : await this.byIds([name]);
    if (!found) throw unknownMeter(id);
    return found;
  }

  byIds(ids: readonly string[]): Promise<KeyedMeter[]> {
    return this.select(sql`WHERE m.id = ANY(${ids})`);
  }

  /** In the order of the keys given. */
  byKeys(keys: readonly number[]): Promise<KeyedMeter[]> {
    return this.select(
      sql`JOIN unnest(${keys}::int[]) WITH ORDINALITY AS given(key, place) USING (key) ORDER BY place`,
    );
  }

  async list(query: MeterQuery): Promise<MeterPage> {
    const position = readCursor(query.cursor, positionSchema) ?? query.offset;
    const offset = typeof position === 'number' ? position : 0;
    const after =
      typeof position === 'string' && sql`id ${raw(query.order === 'asc' ? '>' : '<')} ${position}`;
    const order = raw(query.order);
    const sorted = query.sort === 'id' ? sql`id ${order}` : sql`value ${order} NULLS LAST, key`;
    // No index serves these filters, so one pass over the fleet gives both the page and the total.
    const isOnePass = Boolean(query.search || query.state || query.alarm);
    const isWholeFleet = !isOnePass && (query.group ?? query.meter ?? query.meters) === undefined;
    const rows =
      isWholeFleet && query.sort in STATE_SORTS
        ? sql`(SELECT meter_key AS key, NULL::text AS id, ${SORTS[query.sort]} AS value FROM ${STATES_IN_SERVICE}) AS states`
        : raw('found');
    const [{ total, keys } = { total: 0, keys: [] }] = await this.db.rows<{
      total: number;
      keys: number[];
    }>(sql`
      WITH found AS ${raw(isOnePass ? 'MATERIALIZED' : 'NOT MATERIALIZED')} (
        SELECT m.key, m.id, ${SORTS[query.sort]} AS value FROM ${METERS} WHERE ${listed(query)})
      SELECT (SELECT count(*)::int FROM found) AS total, ARRAY(
        SELECT key FROM ${rows} WHERE ${allOf(after)} ORDER BY ${sorted} LIMIT ${query.limit + 1} OFFSET ${offset}) AS keys`);
    const page = pageOf(
      await this.byKeys(keys),
      query.limit,
      ({ meter }) => meter,
      ({ meter }) => (query.sort === 'id' ? meter.id : offset + query.limit),
    );
    return { ...page, total };
  }

  /** Every meter that meets a condition, in order of registration, a batch at a time. */
  async *batches(condition: Sql): AsyncGenerator<KeyedMeter[]> {
    for (let afterKey = 0; ;) {
      const batch = await this.select(
        sql`WHERE ${condition} AND m.key > ${afterKey} AND s.meter_key > ${afterKey} ORDER BY m.key LIMIT 1000`,
      );
      const last = batch.at(-1);
      if (!last) return;
      afterKey = last.key;
      yield batch;
    }
  }

  async keysInService(selection: MeterSelection): Promise<number[]> {
    const rows = await this.db.rows<{ key: number }>(
      sql`SELECT m.key FROM ${METERS} WHERE ${matching(selection)} AND ${IN_SERVICE}`,
    );
    return rows.map(({ key }) => key);
  }

  /** A mistyped id or group must not pass for one that has no data. */
  async checkNames({
    meter,
    meters = [],
    group,
  }: Pick<MeterSelection, 'meter' | 'meters' | 'group'>): Promise<void> {
    const ids = meter === undefined ? meters : [meter, ...meters];
    const [missing] = await this.db.rows<{ id: string }>(
      sql`SELECT id FROM unnest(${ids}::text[]) AS given(id) LEFT JOIN meter USING (id) WHERE key IS NULL LIMIT 1`,
    );
    if (missing) throw unknownMeter(missing.id);
    if (
      group !== undefined &&
      !(await this.db.prisma.meter.findFirst({ where: { group }, select: { key: true } }))
    )
      throw new NotFoundError(
        'unknown-group',
        `no meter is in the group ${quoted(group)}; GET /api/v1/groups lists the groups`,
      );
  }

  private async select(rest: Sql): Promise<KeyedMeter[]> {
    return (await this.db.rows<Row>(sql`SELECT ${COLUMNS} FROM ${METERS} ${rest}`)).map(toMeter);
  }
}

/** A list leaves retired meters out, unless it asks for a state. */
export function listed(selection: MeterSelection): Sql {
  return allOf(matching(selection), selection.state === undefined && IN_SERVICE);
}

function unknownMeter(id: string): NotFoundError {
  return new NotFoundError('unknown-meter', `there is no meter ${quoted(id)}; GET /api/v1/meters lists them`);
}

function toMeter({ key, errorCode, errorMessage, ...row }: Row): KeyedMeter {
  const meter: Meter = {
    ...row,
    state: METER_STATES[row.state] ?? 'unread',
    error: errorOf(errorCode, errorMessage),
    retiredAt: isoOf(row.retiredAt),
    lastReadAt: isoOf(row.lastReadAt),
    lastAttemptAt: isoOf(row.lastAttemptAt),
    firstPeriodEnd: isoOf(row.firstPeriodEnd),
    lastPeriodEnd: isoOf(row.lastPeriodEnd),
  };
  return { key, meter };
}
