/** Alarms and logbook events, newest first, of the fleet or a part of it. */
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { pageOf, pageShape, readCursor } from '@app/server';
import type { Alarm, MeterEvent, Page } from '../api-types/index.js';
import { ALARM_KINDS } from '../shared/answers.js';
import { Db, type Sql, allOf, instant, raw, sql, within } from '../shared/db.js';
import { cursorTimeSchema, isoOf, nameSchema, rangeInOrder, rangeShape } from '../shared/fields.js';

const journalShape = {
  meter: nameSchema.optional(),
  group: nameSchema.optional(),
  ...rangeShape,
  ...pageShape,
};

export const alarmQuerySchema = z
  .strictObject({
    ...journalShape,
    kind: z.enum(ALARM_KINDS).optional(),
    state: z.enum(['open', 'cleared']).optional(),
  })
  .check(rangeInOrder);
export const eventQuerySchema = z
  .strictObject({ ...journalShape, kind: nameSchema.optional() })
  .check(rangeInOrder);
export type AlarmQuery = z.output<typeof alarmQuerySchema>;
export type EventQuery = z.output<typeof eventQuerySchema>;

/** A time and an id. Back-fill stores entries out of order, so the id only breaks ties. */
const positionSchema = z.tuple([cursorTimeSchema, z.string().regex(/^\d{1,18}$/)]);

@Injectable()
export class JournalRepository {
  constructor(private readonly db: Db) {}

  async alarms(query: AlarmQuery): Promise<Page<Alarm>> {
    const filter = allOf(
      entriesOf(query, 'opened_at'),
      query.state && (query.state === 'open' ? sql`cleared_at IS NULL` : sql`cleared_at IS NOT NULL`),
    );
    const rows = await this.db.rows<
      Omit<Alarm, 'openedAt' | 'clearedAt'> & { openedAt: Date; clearedAt: Date | null }
    >(sql`
      SELECT j.id, m.id AS meter, m.group_name AS "group", kind, opened_at AS "openedAt", cleared_at AS "clearedAt", detail
      FROM alarm j JOIN meter m ON m.key = j.meter_key WHERE ${filter}
      ORDER BY opened_at DESC, j.id DESC LIMIT ${query.limit + 1}`);
    return pageOf(
      rows,
      query.limit,
      (row) => ({ ...row, openedAt: isoOf(row.openedAt), clearedAt: isoOf(row.clearedAt) }),
      (row) => [row.openedAt.getTime(), row.id],
    );
  }

  async events(query: EventQuery): Promise<Page<MeterEvent>> {
    const rows = await this.db.rows<Omit<MeterEvent, 'at'> & { at: Date }>(sql`
      SELECT j.id, m.id AS meter, m.group_name AS "group", at, kind, code, text
      FROM meter_event j JOIN meter m ON m.key = j.meter_key WHERE ${entriesOf(query, 'at')}
      ORDER BY at DESC, j.id DESC LIMIT ${query.limit + 1}`);
    return pageOf(
      rows,
      query.limit,
      (row) => ({ ...row, at: isoOf(row.at) }),
      (row) => [row.at.getTime(), row.id],
    );
  }
}

function entriesOf(query: EventQuery, timeColumn: string): Sql {
  const { meter, group, kind } = query;
  const before = readCursor(query.cursor, positionSchema);
  return allOf(
    within(timeColumn, query),
    before && sql`(${raw(timeColumn)}, j.id) < (${instant(before[0])}, ${before[1]})`,
    meter !== undefined && sql`j.meter_key = (SELECT key FROM meter WHERE id = ${meter})`,
    group !== undefined && sql`m.group_name = ${group}`,
    kind !== undefined && sql`kind = ${kind}`,
  );
}
