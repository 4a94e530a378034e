/** A meter's stored readouts, and its attempts. */
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { type Prisma, unpackValues } from '@app/db';
import { pageOf, pageShape, readCursor } from '@app/server';
import type { Attempt, Drift, Page, Reading, TraceEntry, Value } from '../api-types/index.js';
import { Db, sql } from '../shared/db.js';
import { cursorTimeSchema, errorOf, isoOf, rangeInOrder, rangeShape } from '../shared/fields.js';

export const historyQuerySchema = z.strictObject({ ...rangeShape, ...pageShape }).check(rangeInOrder);
export type HistoryQuery = z.output<typeof historyQuerySchema>;

interface StoredReading {
  readAt: Date;
  receivedAt: Date;
  meterTime: Date | null;
  driftMs: number | null;
  identification: string;
}

/** The time of receipt breaks ties, as the time of reading repeats while a simulator's clock is held. */
const NEWEST_FIRST: Prisma.ReadingOrderByWithRelationInput[] = [{ readAt: 'desc' }, { receivedAt: 'desc' }];
const positionSchema = z.tuple([cursorTimeSchema, cursorTimeSchema]);
const positionOf = (row: { readAt: Date; receivedAt: Date }) => [
  row.readAt.getTime(),
  row.receivedAt.getTime(),
];

@Injectable()
export class ReadingRepository {
  constructor(private readonly db: Db) {}

  async list(meterKey: number, query: HistoryQuery): Promise<Page<Reading>> {
    const rows = await this.db.prisma.reading.findMany({
      where: readingsOf(meterKey, query),
      orderBy: NEWEST_FIRST,
      take: query.limit + 1,
    });
    return pageOf(rows, query.limit, (row) => toReading(row, unpackValues(row.values)), positionOf);
  }

  async latest(meterKeys: readonly number[]): Promise<Map<number, Reading>> {
    if (meterKeys.length === 0) return new Map();
    const rows = await this.db.rows<StoredReading & { key: number; packed: unknown }>(sql`
      SELECT key, read_at AS "readAt", received_at AS "receivedAt", meter_time AS "meterTime",
        drift_ms AS "driftMs", identification, packed_values AS packed
      FROM unnest(${meterKeys}::int[]) AS given(key),
        LATERAL (SELECT * FROM reading WHERE meter_key = key ORDER BY read_at DESC, received_at DESC LIMIT 1) AS newest`);
    return new Map(rows.map((row) => [row.key, toReading(row, unpackValues(row.packed))]));
  }

  async drift(meterKey: number, query: HistoryQuery): Promise<Page<Drift>> {
    const rows = await this.db.prisma.reading.findMany({
      select: { readAt: true, receivedAt: true, driftMs: true },
      where: { ...readingsOf(meterKey, query), driftMs: { not: null } },
      orderBy: NEWEST_FIRST,
      take: query.limit + 1,
    });
    return pageOf(
      rows,
      query.limit,
      (row) => ({ readAt: isoOf(row.readAt), driftMs: row.driftMs ?? 0 }),
      positionOf,
    );
  }

  async attempts(meterKey: number, query: HistoryQuery): Promise<Page<Attempt>> {
    const beforeMs = readCursor(query.cursor, cursorTimeSchema);
    const rows = await this.db.prisma.attempt.findMany({
      where: { meterKey, at: between(query), startedAt: { lt: dateOf(beforeMs) } },
      orderBy: { startedAt: 'desc' },
      take: query.limit + 1,
    });
    const toAttempt = (row: (typeof rows)[number]): Attempt => ({
      at: isoOf(row.at),
      startedAt: isoOf(row.startedAt),
      ok: row.errorCode === null,
      durationMs: row.durationMs,
      periods: row.periods,
      error: errorOf(row.errorCode, row.errorMessage),
      trace: row.trace === null ? null : toTrace(row.trace as unknown as StoredTrace),
    });
    return pageOf(rows, query.limit, toAttempt, (row) => row.startedAt.getTime());
  }
}

export function toReading(row: StoredReading, values: readonly object[]): Reading {
  return {
    readAt: isoOf(row.readAt),
    receivedAt: isoOf(row.receivedAt),
    meterTime: isoOf(row.meterTime),
    driftMs: row.driftMs,
    identification: row.identification,
    values: values as Value[],
  };
}

type StoredTrace = readonly (Omit<TraceEntry, 'afterMs'> & { wallMs: number })[];

export function toTrace(entries: StoredTrace): TraceEntry[] {
  const firstMs = entries[0]?.wallMs ?? 0;
  return entries.map(({ direction, text, wallMs }) => ({
    direction,
    text,
    afterMs: Math.round(wallMs - firstMs),
  }));
}

function readingsOf(meterKey: number, query: HistoryQuery): Prisma.ReadingWhereInput {
  const [readAt, receivedAt] = readCursor(query.cursor, positionSchema)?.map(dateOf) ?? [];
  const older = readAt && {
    readAt: { lte: readAt },
    OR: [{ readAt: { lt: readAt } }, { receivedAt: { lt: receivedAt } }],
  };
  return { meterKey, readAt: between(query), AND: older };
}

function between({ from, to }: HistoryQuery): { gt: Date | undefined; lte: Date | undefined } {
  return { gt: dateOf(from), lte: dateOf(to) };
}

function dateOf(timeMs: number | undefined): Date | undefined {
  return timeMs === undefined ? undefined : new Date(timeMs);
}
