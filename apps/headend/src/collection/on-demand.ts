/** Reads that someone asks for. They are rows in PostgreSQL, so any process can ask and any collector answer. */
import { setTimeout as sleep } from 'node:timers/promises';
import { ConflictError, FlagfleetError, InputError, NotFoundError, Zone } from '@app/core';
import { type StoredValue, unpackValues } from '@app/db';
import { type DataValue, dialectSchema } from '@app/flag';
import { formatEndpoint, parseEndpoint, type TraceEvent } from '@app/link';
import { ProblemError } from '@app/server';
import { Inject, Injectable } from '@nestjs/common';
import { Clock } from '../clock/clock.js';
import { CONTEXT, type Context } from './options.js';
import { TRIES_PER_CYCLE } from './retry.js';
import { Runtime } from './runtime.js';
import { type Failure, failureOf } from './visit/visit.js';
import type { Lock } from './work/locks.js';
import { openLink } from './work/open-link.js';

/** The code is the attempt's own, or `read-pending`. */
class ReadFailedError extends FlagfleetError {}

export interface ReadRequest {
  /** What is asked for, in words. */
  target: string;
  /** With neither keys nor a group, all meters in service are read. */
  meterKeys?: readonly number[] | undefined;
  group?: string | undefined;
  fromMs?: number | undefined;
  toMs?: number | undefined;
}

export interface ReadProgress {
  id: number;
  target: string;
  from: Date | null;
  to: Date | null;
  total: number;
  done: number;
  failed: number;
  createdAt: Date;
  finishedAt: Date | null;
  /** The first hundred. */
  failures: (Failure & { meter: string })[];
}

export interface StoredReading {
  readAt: Date;
  receivedAt: Date;
  meterTime: Date | null;
  driftMs: number | null;
  identification: string;
  values: StoredValue[];
}

export interface ConnectionTest {
  ok: boolean;
  identification?: string;
  values?: readonly DataValue[];
  error?: Failure;
  trace: TraceEvent[];
  durationMs: number;
}

const WAIT_MS = 60_000;
const POLL_MS = 25;
const MAX_ID = 2 ** 31 - 1;

const MAX_UNFINISHED_READS = 1000;
const MAX_WAITING_METERS = 2_000_000;

const HAS_ROOM = `
  SELECT count(*) < ${MAX_UNFINISHED_READS} AND coalesce(sum(meters), 0) < ${MAX_WAITING_METERS} FROM (
    SELECT count(*) AS meters FROM read_request_item WHERE endpoint IS NOT NULL GROUP BY request_id) AS unfinished`;

const ADD_REQUEST = `
  WITH request AS (
    INSERT INTO read_request (target, from_at, to_at) SELECT $1, $2, $3 WHERE NOT $7 OR (${HAS_ROOM}) RETURNING id),
  items AS (
    INSERT INTO read_request_item (request_id, meter_key, endpoint, tries_left)
    SELECT request.id, key, endpoint, $4 FROM request, meter
    WHERE retired_at IS NULL AND ($5::int[] IS NULL OR key = ANY ($5)) AND ($6::text IS NULL OR group_name = $6)
    RETURNING endpoint)
  SELECT id, ARRAY(SELECT DISTINCT endpoint FROM items LIMIT 100) AS endpoints FROM request`;

const PROGRESS = `
  SELECT id, target, from_at AS "from", to_at AS "to", created_at AS "createdAt", total, done, failed,
    CASE WHEN done + failed = total THEN coalesce(finished_at, created_at) END AS "finishedAt",
    (SELECT coalesce(json_agg(failure), '[]') FROM (
      SELECT meter.id AS meter, coalesce(error_code, 'not-caught-up') AS code,
        coalesce(error_message, 'The meter answers, but its back-fill does not end.') AS message
      FROM read_request_item JOIN meter ON key = meter_key
      WHERE request_id = $1 AND state = 'failed' ORDER BY meter_key LIMIT 100) AS failure) AS failures
  FROM read_request, LATERAL (
    SELECT count(*)::int AS total, count(*) FILTER (WHERE state = 'done')::int AS done,
      count(*) FILTER (WHERE state = 'failed')::int AS failed, max(finished_at) AS finished_at
    FROM read_request_item WHERE request_id = $1) AS items
  WHERE id = $1`;

@Injectable()
export class OnDemand {
  constructor(
    @Inject(CONTEXT) private readonly context: Context,
    private readonly runtime: Runtime,
    private readonly clock: Clock,
  ) {}

  async readNow(meterKey: number): Promise<StoredReading> {
    const { prisma } = this.context.database;
    // One meter that someone waits for is read however long the queue is.
    const requestId = await this.add({ target: 'one meter', meterKeys: [meterKey] }, TRIES_PER_CYCLE, {
      limited: false,
    });
    const deadlineMs = Date.now() + WAIT_MS;
    while (Date.now() < deadlineMs && this.runtime.running) {
      const item = await prisma.readRequestItem.findUnique({
        where: { requestId_meterKey: { requestId, meterKey } },
      });
      if (!item) throw new ConflictError('retired', 'The meter is retired, and so is not read.');
      const reading =
        item.receivedAt &&
        (await prisma.reading.findFirst({
          where: { meterKey, receivedAt: item.receivedAt },
          orderBy: { readAt: 'desc' },
        }));
      if (reading) {
        const { readAt, receivedAt, meterTime, driftMs, identification, values } = reading;
        return { readAt, receivedAt, meterTime, driftMs, identification, values: unpackValues(values) };
      }
      if (item.state === 'failed')
        throw new ReadFailedError(item.errorCode ?? 'internal', item.errorMessage ?? 'The read failed.');
      await sleep(POLL_MS);
    }
    throw new ReadFailedError(
      'read-pending',
      `The meter has not been read yet; check that a collector is running. The read is still queued, as read ${requestId}.`,
    );
  }

  /** Gives the id that `progress` takes. A range is read again even where it is stored. */
  request(request: ReadRequest): Promise<number> {
    if ((request.fromMs ?? -Infinity) >= (request.toMs ?? Infinity))
      throw new InputError('bad-range', 'from must be before to');
    return this.add(request, TRIES_PER_CYCLE);
  }

  /** Reads every meter, without back-off, until it is caught up or has had the tries of this many cycles. */
  async catchUp({ cycles }: { cycles: number }): Promise<number> {
    await this.clock.refresh();
    return this.add({ target: 'catch-up', ...(cycles === 0 && { meterKeys: [] }) }, cycles * TRIES_PER_CYCLE);
  }

  async progress(id: number): Promise<ReadProgress> {
    const [found] =
      id <= MAX_ID ? (await this.context.database.pool.query<ReadProgress>(PROGRESS, [id])).rows : [];
    if (!found)
      throw new NotFoundError('unknown-read', `There is no read ${id}. Finished reads are kept for a day.`);
    return found;
  }

  /** A readout of a meter that need not be registered, from this process, in its turn on the endpoint. */
  async testConnection(meter: {
    endpoint: string;
    address: string;
    password?: string | undefined;
    zone: string;
    dialect?: unknown;
  }): Promise<ConnectionTest> {
    const target = { ...meter, zone: Zone.of(meter.zone), dialect: dialectSchema.parse(meter.dialect ?? {}) };
    const link = openLink(meter.endpoint, this.context);
    const lock = await this.waitForEndpoint(formatEndpoint(parseEndpoint(meter.endpoint)));
    const startedMs = Date.now();
    const ending = () => ({ trace: link.takeTrace(), durationMs: Date.now() - startedMs });
    try {
      const { identification, values } = await link.readout(target);
      if (target.password !== undefined && target.dialect.mode !== 'D')
        await link.program(target, () => Promise.resolve());
      return { ok: true, identification, values, ...ending() };
    } catch (error) {
      return { ok: false, error: failureOf(error), ...ending() };
    } finally {
      await link.close();
      await lock.release();
    }
  }

  private async waitForEndpoint(endpoint: string): Promise<Lock> {
    const deadlineMs = Date.now() + WAIT_MS;
    while (Date.now() < deadlineMs) {
      const lock = await this.runtime.locks.tryLock(`endpoint ${endpoint}`);
      if (lock) return lock;
      await sleep(POLL_MS);
    }
    throw new ReadFailedError('read-pending', 'The endpoint is busy with other meters; try again later.');
  }

  private async add(
    { target, meterKeys, group, fromMs, toMs }: ReadRequest,
    tries: number,
    { limited = true } = {},
  ): Promise<number> {
    const range = [fromMs, toMs].map((timeMs) => (timeMs === undefined ? null : new Date(timeMs)));
    const { rows } = await this.context.database.pool.query<{ id: number; endpoints: string[] }>(
      ADD_REQUEST,
      [target, ...range, tries, meterKeys, group, limited],
    );
    const [added] = rows;
    if (!added)
      throw new ProblemError(
        429,
        'too-many-reads',
        `The queue is full: it holds ${MAX_UNFINISHED_READS} unfinished reads or ${MAX_WAITING_METERS} waiting meters. Ask again when some have ended, and check that a collector is running.`,
      );
    this.runtime.hurry(added.endpoints);
    return added.id;
  }
}
