import { afterAll, beforeAll, expect, it } from 'vitest';
import { type IdleHeadend, startIdleHeadend } from '../testing/idle-headend.js';

const HOUR = ['2026-03-10T00:00:00Z', '2026-03-10T01:00:00Z'] as const;
let api: IdleHeadend;

const rows = async (query: string) => (await api.pool.query<object>(query)).rows.map(Object.values);

beforeAll(async () => {
  api = await startIdleHeadend();
  for (const address of ['1', '2']) {
    await api.text('POST', '/meters', { address, endpoint: 'tcp://127.0.0.1:6000' });
    await api.storePeriods(address, ...HOUR, `${address}.000`);
  }
  await api.pool.query(`
    UPDATE period SET quality = 'estimated' WHERE meter_key = 1 AND end_at = '${HOUR[1]}';
    UPDATE group_period SET estimated = 1 WHERE end_at = '${HOUR[1]}';
    INSERT INTO period_version VALUES (1, '2026-03-10T00:15:00Z', now() + interval '1 h', 'conflicting', 0, 9, 0);
    INSERT INTO gap SELECT key, '${HOUR[0]}', '${HOUR[1]}', 'lost' FROM meter;
    INSERT INTO meter_event (meter_key, at, code, occurrence, kind, text) SELECT key, now(), '80', 0, '', '' FROM meter;
    INSERT INTO alarm (meter_key, kind, opened_at, detail) SELECT key, 'drift', now(), '' FROM meter;
    UPDATE meter_state SET version = 5, alarms = '{drift}', serial = 'x', watermark = now(), memory = '{}', periods_stored = 3;
    UPDATE meter_due SET wall_at = 'infinity'`);
});
afterAll(() => api.close());

it("withdraws one meter's data, and leaves it as a new one that is due", async () => {
  expect(await api.json('POST', '/meters/1/start-over')).toMatchObject({
    state: 'unread',
    alarms: [],
    serial: null,
    periodsStored: 0,
  });
  expect(
    await rows('SELECT reason, count(*)::int, sum(import_kwh) FROM period_version GROUP BY 1 ORDER BY 1'),
  ).toEqual([
    ['conflicting', 1, '9'],
    ['withdrawn', 3, '3.000'],
  ]);
  expect(await rows('SELECT DISTINCT periods, estimated, import_kwh FROM group_period')).toEqual([
    [1, 0, '2.000'],
  ]);
  for (const kept of [
    'period',
    'gap',
    'meter_event',
    'alarm WHERE cleared_at IS NULL',
    `meter_due WHERE wall_at > now()`,
  ])
    expect(await rows(`SELECT DISTINCT meter_key FROM ${kept}`)).toEqual([[2]]);
  expect(await rows('SELECT version > 5, watermark, memory FROM meter_state WHERE meter_key = 1')).toEqual([
    [true, null, null],
  ]);
});

it('keeps what was withdrawn before', async () => {
  await api.storePeriods('1', ...HOUR, '1.000');
  await api.text('POST', '/meters/1/start-over');
  expect(await rows(`SELECT count(*)::int FROM period_version WHERE reason = 'withdrawn'`)).toEqual([[7]]);
});

it('takes a retired meter out of the totals, and leaves it retired', async () => {
  await api.text('DELETE', '/meters/2');
  expect(await api.json('POST', '/meters/2/start-over')).toMatchObject({ state: 'retired' });
  expect(await api.json('GET', `/totals?from=${HOUR[0]}&to=${HOUR[1]}`)).toMatchObject({ items: [] });
  expect(await rows('SELECT meter_key FROM meter_due')).toEqual([[1]]);
});
