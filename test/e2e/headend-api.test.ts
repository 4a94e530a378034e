import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import type {
  Alarm,
  Attempt,
  ConnectionTest,
  Fleet,
  Interval,
  Meter,
  Page,
  ReadProgress,
  Reading,
  Total,
} from '@app/headend';
import { readGreenButton } from '../support/green-button.js';
import { LiveClient } from '../support/live-client.js';
import { Api, Lab, waitFor } from '../support/servers.js';

const PASSWORD = 'Kq7secret';
const env = {
  FLAGFLEET_TOKEN: 'operator-token',
  FLAGFLEET_VIEW_TOKEN: 'viewer-token',
  FLAGFLEET_LOG: 'debug',
};

// Four meters that have drawn 2.4 kW for a day, on a clock that is held.
const scenario = {
  clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1d' },
  gateways: { count: 2 },
  groups: [
    {
      name: 'bench',
      count: 4,
      firstAddress: '00000101',
      load: { constant: { volts: 240, amps: 10, powerFactor: 1 } },
      meter: { password: PASSWORD },
      dialect: { timeoutMs: 2000 },
    },
  ],
};

const lab = new Lab();
let headend: Awaited<ReturnType<Lab['up']>>;

const fleet = () => headend.json<Fleet>('GET', '/fleet');
const items = async <Item>(path: string) => (await headend.json<Page<Item>>('GET', path)).items;
const sortedLines = (csv: string) => csv.split('\n').sort();

beforeAll(async () => {
  headend = await lab.up(scenario, { env });
  await waitFor('the history', async () => (await fleet()).periodsStored === 4 * 96);
});
afterAll(() => lab.close());

describe('what was collected', () => {
  it('shows in the figures of the fleet', async () => {
    expect(await fleet()).toMatchObject({
      meters: 4,
      metersRead: 4,
      completeness: 1,
      power: { importKW: '9.600', exportKW: '0.000' },
      clock: { now: '2026-03-10T00:00:00Z', speed: 0, simulated: true },
    });
    const [day] = await items<Total>('/totals');
    expect(Number(day?.importKWh)).toBeCloseTo(4 * 57.6, 1);
  });

  it("is exported as the simulator's truth", async () => {
    expect(sortedLines(await headend.text('GET', '/export?format=csv'))).toEqual(
      sortedLines(await headend.simulator.text('GET', '/truth')),
    );
  });

  it("is exported as Green Button that adds up to the meter's register", async () => {
    const readings = await readGreenButton(
      await headend.text('GET', '/export?format=green-button&meter=00000101'),
    );
    const { importKWh } = await headend.json<Meter>('GET', '/meters/00000101');
    expect(readings).toHaveLength(2 * 96);
    expect(readings.reduce((sum, { value }) => sum + value, 0)).toBe(Math.round(Number(importKWh) * 1000));
  });

  it('is exported as NEM12 in market days, which begin at 14:00 UTC', async () => {
    const rows = (await headend.text('GET', '/export?format=nem12&meter=00000101'))
      .trimEnd()
      .split('\r\n')
      .map((line) => line.split(','));
    const importRows = rows.slice(0, 8);
    expect(importRows.map((row) => row.slice(0, row[0] === '400' ? 4 : 2).join())).toEqual([
      '100,NEM12',
      '200,0000000101',
      '300,20260309',
      '400,1,40,N',
      '400,41,96,A',
      '300,20260310',
      '400,1,40,A',
      '400,41,96,N',
    ]);
    const values = importRows.flatMap((row) => (row[0] === '300' ? row.slice(2, 98) : []));
    expect(values.reduce((sum, value) => sum + Number(value), 0)).toBeCloseTo(57.6, 2);
    expect(rows.at(-1)).toEqual(['900']);
  });

  it('is cut by group and by range, with from < end <= to', async () => {
    const range = 'from=2026-03-09T07:00:00+01:00&to=2026-03-09T06:30:00Z';
    const ends = (await items<Interval>(`/meters/00000102/intervals?${range}`)).map(({ end }) => end);
    expect(ends).toEqual(['06:15', '06:15', '06:30', '06:30'].map((time) => `2026-03-09T${time}:00Z`));
    const csv = await headend.text('GET', `/export?group=bench&${range}`);
    expect(csv.trimEnd().split('\n')).toHaveLength(1 + 4 * 4);
    expect(sortedLines(csv)).toEqual(sortedLines(await headend.simulator.text('GET', `/truth?${range}`)));
  });

  it.each([
    ['meter=00000102', 2.4],
    ['group=bench', 9.6],
    ['', 9.6],
  ])('is summed by the hour for "%s"', async (scope, hourKWh) => {
    const hours = await items<Total>(`/totals?step=1h&${scope}`);
    expect(hours).toHaveLength(24);
    for (const { importKWh } of hours) expect(Number(importKWh)).toBeCloseTo(hourKWh, 1);
  });

  it('is described without patterns that clients of OpenAPI would misread', async () => {
    const document = await (await fetch(`${headend.url}/docs-json`)).text();
    expect(document).toContain('"/health"');
    expect(document).not.toMatch(/\\p\{/i);
  });

  it('comes in the shapes that OpenAPI describes', async () => {
    type Operation = {
      responses: Record<
        string,
        { content?: Record<string, { schema: z.core.JSONSchema.JSONSchema } | undefined> } | undefined
      >;
    };
    const { paths } = (await (await fetch(`${headend.url}/docs-json`)).json()) as {
      paths: Record<string, { get?: Operation }>;
    };
    const read = await headend.json<ReadProgress>('POST', '/reads', { meters: ['00000104'] });
    const checked: string[] = [];
    for (const [route, { get }] of Object.entries(paths)) {
      const schema = get?.responses['200']?.content?.['application/json']?.schema;
      if (!schema) continue;
      const path = route
        .replace('/api/v1', '')
        .replace('reads/{id}', `reads/${read.id}`)
        .replace('{id}', '00000101')
        .replace('{name}', 'bench')
        .replace('{cell}', '0');
      const answer = await headend.text('GET', path);
      expect(answer).not.toContain(PASSWORD);
      const { error } = z
        .fromJSONSchema(schema, { defaultTarget: 'openapi-3.0' })
        .safeParse(JSON.parse(answer));
      expect(error, path).toBeUndefined();
      checked.push(path);
    }
    expect(checked).toEqual(
      expect.arrayContaining(['/fleet', '/meters', '/meters/00000101/intervals', '/series']),
    );
  });
});

describe('reading on demand', () => {
  it('answers with the reading, stores it, and shows it live', async () => {
    const live = await LiveClient.connect(headend.url, env.FLAGFLEET_VIEW_TOKEN);
    live.send('subscribe', { topic: 'meter:00000102' });
    await live.received('meter:00000102');
    const reading = await headend.json<Reading>('POST', '/meters/00000102/read');
    expect(reading).toMatchObject({ readAt: '2026-03-10T00:00:00Z', meterTime: '2026-03-10T00:00:00Z' });
    expect(Number(reading.values.find(({ id }) => id === '1.8.0')?.value)).toBeCloseTo(57.6, 2);
    expect((await items('/meters/00000102/readings'))[0]).toEqual(reading);
    await live.received('meter:00000102', (meter) => meter.reading?.receivedAt === reading.receivedAt);
  });

  it("shows the progress of a group's past range", async () => {
    const range = { from: '2026-03-09T06:00:00Z', to: '2026-03-09T12:00:00Z' };
    const { id } = await headend.json<ReadProgress>('POST', '/reads', { group: 'bench', ...range });
    const live = await LiveClient.connect(headend.url, env.FLAGFLEET_TOKEN);
    live.send('subscribe', { topic: `read:${id}` });
    expect(await live.received(`read:${id}`, ({ finishedAt }) => finishedAt !== null)).toMatchObject({
      ...range,
      total: 4,
      done: 4,
      failed: 0,
    });
  });

  it('tests a connection and its password', async () => {
    const { address, endpoint } = await headend.json<Meter>('GET', '/meters/00000101');
    const test = (password: string) =>
      headend.json<ConnectionTest>('POST', '/connection-tests', { address, endpoint, password });
    const accepted = await test(PASSWORD);
    expect(accepted).toMatchObject({ ok: true, password: 'accepted', identification: '/TSC5\\@71M6521FE' });
    expect(accepted.trace.some(({ text }) => text.includes('P1'))).toBe(true);
    expect(JSON.stringify(accepted)).not.toContain(PASSWORD);
    expect(await test('other')).toMatchObject({ ok: false, password: 'refused' });
  });
});

describe('the lab', () => {
  it('is closed to strangers, and only shown to viewers', async () => {
    const viewer = new Api(headend.url, env.FLAGFLEET_VIEW_TOKEN);
    expect((await new Api(headend.url).fetch('GET', '/lab/clock')).status).toBe(401);
    expect(await viewer.json('GET', '/session')).toEqual({ role: 'viewer', simulator: true, zone: 'UTC' });
    expect(await viewer.json('GET', '/lab/clock')).toMatchObject({ speed: 0 });
    expect((await viewer.fetch('PATCH', '/lab/clock', { speed: 1 })).status).toBe(403);
  });

  it("passes on the simulator's answers, but not its passwords", async () => {
    expect(await headend.text('GET', '/lab/truth?from=2026-03-09T23:00:00Z')).toBe(
      await headend.simulator.text('GET', '/truth?from=2026-03-09T23:00:00Z'),
    );
    expect((await headend.fetch('POST', '/lab/faults', { kind: 'gremlins' })).status).toBe(400);
    expect((await headend.fetch('GET', '/lab/meters?format=csv')).status).toBe(403);
    for (const path of ['/lab/meters?format=json', '/lab/meters/00000101', '/meters?format=csv'])
      expect(await headend.text('GET', path)).not.toContain(PASSWORD);
  });

  it('injects a fault, which fails a read and leaves its trace', async () => {
    const fault = await headend.json<{ id: string }>('POST', '/lab/faults', {
      kind: 'bad-bcc',
      meters: ['00000103'],
    });
    const failed = await headend.fetch('POST', '/meters/00000103/read');
    expect(await failed.json()).toMatchObject({ status: 502, code: 'bad-check' });
    const [attempt] = await items<Attempt>('/meters/00000103/attempts');
    expect(attempt).toMatchObject({ ok: false, error: { code: 'bad-check' } });
    expect(attempt?.trace?.some(({ text }) => text.includes('/?00000103!'))).toBe(true);
    expect((await headend.fetch('DELETE', `/lab/faults/${fault.id}`)).status).toBe(204);
  });

  it('masks the password in the trace of a session that fails after it was sent', async () => {
    const fault = await headend.json<{ id: string }>('POST', '/lab/faults', {
      kind: 'wrong-password',
      meters: ['00000102'],
    });
    await headend.text('POST', '/reads', { meter: '00000102', from: '2026-03-09T23:00:00Z' });
    const refused = await waitFor('the refusal', async () =>
      (await items<Attempt>('/meters/00000102/attempts')).find(({ ok }) => !ok),
    );
    await headend.text('DELETE', `/lab/faults/${fault.id}`);
    expect(refused.error?.code).toBe('password-refused');
    expect(JSON.stringify(refused)).toContain('P1<STX>(********)');
    expect(JSON.stringify(refused)).not.toContain(PASSWORD);
  });

  it('injects an event, which becomes an alarm and an entry of the logbook', async () => {
    await headend.text('POST', '/lab/events', { kind: 'tamper', meters: ['00000104'] });
    await headend.text('PATCH', '/lab/clock', { advance: '30m' });
    await headend.text('POST', '/meters/00000104/read');
    expect(await items<Alarm>('/alarms?state=open&kind=tamper')).toMatchObject([
      { meter: '00000104', clearedAt: null },
    ]);
    await waitFor('the event', async () => (await items('/events?meter=00000104')).length > 0);
  });

  it('follows meters that come and go', async () => {
    await headend.simulator.text('POST', '/meters', { name: 'bench', count: 2, firstAddress: '201' });
    await headend.simulator.text('DELETE', '/meters/00000101');
    await waitFor('the new fleet', async () => {
      const { meters, metersRead, states } = await fleet();
      return meters === 5 && metersRead === 5 && states.retired === 1;
    });
    expect(await headend.json('POST', '/meters/import-simulator')).toMatchObject({
      added: 0,
      changed: 0,
      unchanged: 5,
    });
  });
});

it('has logged only JSON, and neither a password nor a token', async () => {
  const metrics = await fetch(`${headend.url}/metrics`, {
    headers: { authorization: `Bearer ${env.FLAGFLEET_VIEW_TOKEN}` },
  });
  expect(await metrics.text()).toMatch(/^flagfleet_fleet_meters\{state="ok"\} [1-9]/m);
  const { code, stderr } = await headend.stop();
  expect(code).toBe(0);
  expect(stderr).toContain('"route":"/api/v1/fleet"');
  for (const line of stderr.trimEnd().split('\n')) expect(line).toMatch(/^\{"level":.*\}$/);
  for (const secret of [PASSWORD, env.FLAGFLEET_TOKEN, env.FLAGFLEET_VIEW_TOKEN])
    expect(stderr).not.toContain(secret);
});
