import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import type { Alarm } from '../api-types/index.js';
import { type IdleHeadend, allPages, startIdleHeadend } from '../testing/idle-headend.js';

const METERS = 50;
let api: IdleHeadend;

beforeAll(async () => {
  api = await startIdleHeadend();
  const rows = Array.from({ length: METERS }, (_, i) => `m${i},tcp://127.0.0.1:6000\n`);
  await api.text('POST', '/meters/import', Buffer.from(`address,endpoint\n${rows.join('')}`));
});
afterAll(() => api.close());

it('lists alarms by the time of opening, whatever the order of storing', async () => {
  for (const [detail, hour] of Object.entries({ a: 8, b: 3, c: 8, d: 0, e: 5 }))
    await api.pool.query(
      `INSERT INTO alarm (meter_key, kind, opened_at, detail) SELECT key, 'outage', $1, $2 FROM meter WHERE id = 'm1'`,
      [`2026-03-10T0${hour}:00:00Z`, detail],
    );
  expect((await allPages<Alarm>(api, '/alarms?limit=1')).map(({ detail }) => detail).join('')).toBe('caebd');
});

describe('with ten times the history', () => {
  const DAY = 'from=2026-03-09T00:00:00Z&to=2026-03-10T00:00:00Z';
  const VIEWS = [
    '/fleet',
    '/meters?sort=power',
    '/meters/m7',
    '/meters/m7/readings?limit=10',
    '/meters/m7/intervals?limit=10',
    `/meters/m7/intervals?${DAY}`,
    '/series?last=1d',
    '/series?last=1d&meter=m7',
    `/totals?${DAY}&group=default`,
    `/export?${DAY}&meter=m7`,
  ];
  const rowsRead = { short: new Map<string, number>(), long: new Map<string, number>() };

  beforeAll(async () => {
    await storeDays(0, 10);
    for (const view of VIEWS) rowsRead.short.set(view, await historyRowsReadBy(view));
    await storeDays(10, 100);
    for (const view of VIEWS) rowsRead.long.set(view, await historyRowsReadBy(view));
  });

  it.each(VIEWS)('%s reads no more of it', (view) =>
    expect(rowsRead.long.get(view)).toBeLessThanOrEqual(rowsRead.short.get(view) ?? NaN),
  );

  it("reads a meter's day as its 24 periods", () =>
    expect(rowsRead.long.get(`/meters/m7/intervals?${DAY}`)).toBe(24));
});

/** Hourly periods and two readouts a day of every meter, counted back from 10 March. */
async function storeDays(newest: number, oldest: number): Promise<void> {
  const dayAgo = (days: number) => new Date(Date.UTC(2026, 2, 10 - days)).toISOString();
  for (let i = 0; i < METERS; i++)
    await api.storePeriods(`m${i}`, dayAgo(oldest), dayAgo(newest), '0.100', 60);
  await api.pool.query(
    `INSERT INTO reading (meter_key, read_at, received_at, daily, identification, packed_values)
     SELECT key, at, at, true, '/TSC5', '[]' FROM meter,
       generate_series($1::timestamptz + '12h', $2::timestamptz, '12h') AS at`,
    [dayAgo(oldest), dayAgo(newest)],
  );
  await api.pool.query('VACUUM ANALYZE');
}

interface PlanNode {
  'Relation Name'?: string;
  'Actual Rows': number;
  'Actual Loops': number;
  'Rows Removed by Filter'?: number;
  Plans?: PlanNode[];
}

/** Notes the queries behind a request, and asks PostgreSQL how many rows of history each goes through. */
async function historyRowsReadBy(path: string): Promise<number> {
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  await api.text('GET', path);
  const calls = [...spy.mock.calls] as unknown as [string | { text: string; values?: unknown[] }, unknown][];
  spy.mockRestore();
  let count = 0;
  for (const [query, given] of calls) {
    const { text, values = given } = typeof query === 'string' ? { text: query } : query;
    if (!/\b(period|group_period|reading)\b/.test(text)) continue;
    const { rows } = await api.pool.query<{ 'QUERY PLAN': { Plan: PlanNode }[] }>(
      `EXPLAIN (ANALYZE, FORMAT JSON) ${text}`,
      Array.isArray(values) ? values : [],
    );
    for (const { Plan } of rows[0]?.['QUERY PLAN'] ?? []) count += rowsIn(Plan);
  }
  return count;
}

function rowsIn(node: PlanNode): number {
  const isHistory = /^(period|group_period|reading)$/.test(node['Relation Name'] ?? '');
  const own = (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'];
  return (node.Plans ?? []).reduce((sum, child) => sum + rowsIn(child), isHistory ? own : 0);
}
