import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS } from '@app/core';
import type { Database } from '@app/db';
import { createLogger } from '@app/server';
import { scratchDatabase } from '../../../../libs/db/src/testing/scratch-database.js';
import { Clock } from '../clock/clock.js';
import { readSettings } from '../collection/settings.js';
import { applyRetention } from './retention.js';

const DAY_30_MS = Date.UTC(2026, 0, 30, 12);
let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());

/** Meter 1 is real and meter 2 simulated. Each has a row of every kind on 1, 20 and 29 January. */
beforeEach(() =>
  database.pool.query(`
    TRUNCATE meter, setting, reading, attempt, meter_event, alarm, period CASCADE;
    INSERT INTO meter (key, id, address, endpoint, simulated) SELECT n, n, n, '', n = 2 FROM generate_series(1, 2) n;
    INSERT INTO meter_state (meter_key, version, counted_group, last_attempt_at, last_read_at)
      SELECT key, 3, '', '2026-01-29', '2026-01-29' FROM meter;
    CREATE OR REPLACE VIEW day AS SELECT key, n, make_timestamptz(2026, 1, n, 0, 0, 0) AS at FROM meter, unnest('{1,20,29}'::int[]) n;
    INSERT INTO reading (meter_key, read_at, received_at, daily, identification, packed_values)
      SELECT key, at, at + daily::int * interval '1 s', daily, '', '[]' FROM day, unnest('{t,f}'::bool[]) daily;
    INSERT INTO attempt (meter_key, slot, at, started_at, duration_ms, periods, trace) SELECT key, n, at, at, 1, 0, '[]' FROM day;
    INSERT INTO meter_event (meter_key, at, code, occurrence, kind, text) SELECT key, at, '', 0, '', '' FROM day;
    INSERT INTO alarm (meter_key, kind, opened_at, cleared_at, detail) SELECT key, '', at, CASE WHEN n > 1 THEN at END, '' FROM day;
    INSERT INTO period (meter_key, status, end_at, quality, minutes) SELECT key, 0, at, 'actual', 15 FROM day`),
);

function retain(env: Record<string, string>, wallMs = DAY_30_MS, simulatedMs = wallMs): Promise<void> {
  const clock = { nowMs: (simulated: boolean) => (simulated ? simulatedMs : wallMs), simulator: () => ({}) };
  return applyRetention(database.pool, clock, readSettings(env), new AbortController().signal);
}

/** The days of January that are left of each kind. */
async function left(meterKey: number) {
  const days = (column: string, table: string, where = 'true') =>
    `ARRAY(SELECT date_part('day', ${column}) FROM ${table} WHERE meter_key = $1 AND ${where} ORDER BY 1)`;
  const { rows } = await database.pool.query<Record<string, number[]>>(
    `SELECT ${days('read_at', 'reading', 'NOT daily')} AS readouts, ${days('read_at', 'reading', 'daily')} AS daily,
       ${days('at', 'attempt', 'trace IS NOT NULL')} AS traces, ${days('at', 'attempt')} AS attempts,
       ${days('at', 'meter_event')} AS events, ${days('opened_at', 'alarm')} AS alarms, ${days('end_at', 'period')} AS periods`,
    [meterKey],
  );
  return rows[0];
}

const ALL = [1, 20, 29];

it('by default removes only frequent readouts and traces, after a week', async () => {
  await retain({});
  expect(await left(1)).toEqual({
    readouts: [29],
    traces: [29],
    daily: ALL,
    attempts: ALL,
    events: ALL,
    alarms: ALL,
    periods: ALL,
  });
});

it('follows each setting, and never removes an open alarm', async () => {
  await retain({
    FLAGFLEET_KEEP_READOUTS: 'forever',
    FLAGFLEET_KEEP_DAILY_READOUTS: '14d',
    FLAGFLEET_KEEP_TRACES: '1d',
    FLAGFLEET_KEEP_EVENTS: '7d',
    FLAGFLEET_KEEP_ALARMS: '7d',
    FLAGFLEET_KEEP_PERIODS: '14d',
  });
  expect(await left(1)).toMatchObject({
    readouts: ALL,
    daily: [20, 29],
    traces: [],
    events: [29],
    alarms: [1, 29],
    periods: [20, 29],
  });
});

it("ages a simulated meter's rows by the simulator's clock", async () => {
  await retain({}, DAY_30_MS, Date.UTC(2026, 0, 5));
  expect([(await left(1))?.readouts, (await left(2))?.readouts]).toEqual([[29], ALL]);
});

it('removes nothing of a simulated meter until its simulator has told the time', async () => {
  const clock = new Clock({ logger: createLogger('test') });
  const settings = readSettings({ FLAGFLEET_KEEP_PERIODS: '1d' });
  await applyRetention(database.pool, clock, settings, new AbortController().signal);
  expect([(await left(1))?.periods, (await left(2))?.periods]).toEqual([[], ALL]);
});

it('keeps the last readout of a meter that has gone quiet', async () => {
  await retain({}, DAY_30_MS + 365 * DAY_MS);
  expect((await left(1))?.readouts).toEqual([29]);
});

it('ages the rows of a meter that was started over and is read no more', async () => {
  await database.pool.query('UPDATE meter_state SET last_attempt_at = NULL, last_read_at = NULL');
  await retain({});
  expect(await left(1)).toMatchObject({ readouts: [29], traces: [29] });
});

it('passes over the fleet every six hours', async () => {
  const almostMs = Date.UTC(2026, 0, 27) - HOUR_MS;
  await retain({}, almostMs);
  await retain({}, almostMs + 5 * HOUR_MS);
  expect((await left(1))?.readouts).toEqual([20, 29]);
  await retain({}, almostMs + 6 * HOUR_MS);
  expect((await left(1))?.readouts).toEqual([29]);
});
