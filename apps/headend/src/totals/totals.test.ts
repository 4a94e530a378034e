import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Interval, Series, Total } from '../api-types/index.js';
import { type IdleHeadend, allPages, startIdleHeadend } from '../testing/idle-headend.js';

let api: IdleHeadend;

// Berlin's 28, 29 and 30 March, of which the 29th has 23 hours. `a` draws 2.4 kW, and `b` 0.4 kW.
beforeAll(async () => {
  api = await startIdleHeadend();
  const rows = ['a,homes', 'b,homes', 'slow,shops'].map(
    (row) => `${row},tcp://127.0.0.1:6000,Europe/Berlin\n`,
  );
  await api.text('POST', '/meters/import', Buffer.from(`address,group,endpoint,zone\n${rows.join('')}`));
  await api.storePeriods('a', '2026-03-27T23:00Z', '2026-03-30T22:00Z', '0.600');
  await api.storePeriods('b', '2026-03-27T23:00Z', '2026-03-30T22:00Z', '0.100');
  await api.storePeriods('b', '2000-01-01T00:00Z', '2000-01-01T00:30Z', '0.100');
  await api.storePeriods('slow', '2026-03-30T20:00Z', '2026-03-30T22:00Z', '5.000', 30);
});
afterAll(() => api.close());

async function totals(query: string): Promise<string[]> {
  const items = await allPages<Total>(api, `/totals?limit=2&${query}`);
  return items.map(({ start, importKWh, periods }) => `${start} ${importKWh} ${periods}`);
}

describe('totals', () => {
  it("sums a meter's local days", async () => {
    expect(await totals('meter=a')).toEqual([
      '2026-03-27T23:00:00Z 57.600 96',
      '2026-03-28T23:00:00Z 55.200 92',
      '2026-03-29T22:00:00Z 57.600 96',
    ]);
  });

  it('sums a group and the fleet, across years without periods', async () => {
    expect(await totals('group=shops')).toEqual(['2026-03-29T22:00:00Z 20.000 4']);
    expect(await totals('')).toEqual([
      '1999-12-31T23:00:00Z 0.200 2',
      '2026-03-27T23:00:00Z 67.200 192',
      '2026-03-28T23:00:00Z 64.400 184',
      '2026-03-29T22:00:00Z 87.200 196',
    ]);
  });

  it('takes another zone, hours, and a range of ends', async () => {
    expect(await totals('meter=a&zone=UTC&to=2026-03-28')).toEqual(['2026-03-27T00:00:00Z 2.400 4']);
    expect(await totals('meter=a&step=1h&from=2026-03-28T00:15:00Z&to=2026-03-28T02:00:00Z')).toEqual([
      '2026-03-28T00:00:00Z 1.800 3',
      '2026-03-28T01:00:00Z 2.400 4',
    ]);
  });
});

describe('a series', () => {
  it('has level power where meters with two lengths of period draw level loads', async () => {
    const { points } = await api.json<Series>('GET', '/series?to=2026-03-30T22:00:00Z&last=1h');
    expect(points.map((point) => [point.importKW, point.meters])).toEqual(Array(4).fill(['12.800', 3]));
  });

  it('takes a step that suits the range, and refuses too many points', async () => {
    const range = 'meter=a&from=2026-02-01&to=2026-04-01';
    const { step, points } = await api.json<Series>('GET', `/series?${range}`);
    expect([step, points.length, points[0]?.importKW]).toEqual(['1h', 71, '2.400']);
    expect((await api.fetch('GET', '/series?from=2020-01-01&to=2026-04-01&step=15m')).status).toBe(400);
  });
});

describe('intervals and exports', () => {
  const range = 'from=2026-03-28T00:00:00Z&to=2026-03-28T00:30:00Z';

  it.each([1, 3, 1000])('gives each interval once in pages of %i', async (limit) => {
    const intervals = await allPages<Interval>(api, `/meters/a/intervals?${range}&limit=${limit}`);
    expect(intervals.map(({ end, obis, value }) => `${end} ${obis} ${value}`)).toEqual([
      '2026-03-28T00:15:00Z 1.29.0 0.600',
      '2026-03-28T00:15:00Z 2.29.0 0.000',
      '2026-03-28T00:30:00Z 1.29.0 0.600',
      '2026-03-28T00:30:00Z 2.29.0 0.000',
    ]);
  });

  it.each([
    ['', 2 * (284 + 286 + 4)],
    ['meter=a', 2 * 284],
    ['group=shops', 2 * 4],
    [`meters=a,b&${range}`, 2 * 4],
    ['from=2030-01-01', 0],
  ])('exports ?%s', async (query, rows) => {
    expect((await api.text('GET', `/export?${query}`)).trimEnd().split('\n')).toHaveLength(1 + rows);
  });

  it.each(['from=yesterday', 'from=2026-03-02&to=2026-03-01', 'format=pdf', 'form=2026-03-01'])(
    'refuses ?%s',
    async (query) => expect((await api.fetch('GET', `/export?${query}`)).status).toBe(400),
  );
});
