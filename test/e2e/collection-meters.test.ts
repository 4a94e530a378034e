/** Every period is stored exactly once, whatever happens to the meters, and the right alarms tell of it. */
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import type { Alarm, Meter, MeterEvent, Series } from '../../apps/headend/src/api-types/index.js';
import { expectEveryPeriodOnce, rowsOf, wattHours } from '../support/completeness.js';
import { type Api, Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
let headend: Api;
let simulator: Api;

/** 2.4 kW, or 0.6 kWh a period. */
const STEADY = { constant: { volts: 240, amps: 10, powerFactor: 1 } };
const quick = { dialect: { timeoutMs: 1000 } };

const GROUPS = {
  plain: {},
  silent: quick,
  shallow: { ...quick, load: STEADY, meter: { profile: { depth: '1d' } } },
  jumping: {},
  corrected: { collect: { correctClockBeyond: '1m' } },
  flat: { ...quick, collect: { correctClockBeyond: '1m' } },
  rollover: { load: STEADY, meter: { registers: { importKWh: 999_900 } } },
  swapped: { load: STEADY },
  dark: quick,
  tampered: {},
  spiking: { load: STEADY },
  registers: { meter: { profile: { period: '30m', channels: ['1.8.0', '2.8.0'] } } },
};
type Group = keyof typeof GROUPS;

beforeAll(async () => {
  const server = await lab.up({
    clock: { start: '2026-03-27T00:00:00Z', speed: 0, history: '1d', zone: 'Europe/Berlin' },
    gateways: { count: 2 },
    groups: Object.entries(GROUPS).map(([name, group]) => ({ name, count: 1, ...group })),
  });
  [headend, simulator] = [server, server.simulator];
  await expectEveryPeriodOnce(headend, simulator);
});

afterAll(() => lab.close());

const list = async <Item>(path: string) => (await headend.json<{ items: Item[] }>('GET', path)).items;
const meterOf = async (group: Group) => (await list<Meter>(`/meters?group=${group}`))[0] as Meter;
const alarmsOf = (group: Group, kind: string) => list<Alarm>(`/alarms?group=${group}&kind=${kind}`);
const happen = (group: Group, kind: string, more = {}) =>
  simulator.json('POST', '/events', { group, kind, ...more });
const complete = (group: Group, estimates = 0) =>
  expectEveryPeriodOnce(headend, simulator, { query: `group=${group}`, estimates });
const eventually = (check: () => Promise<void>) => vi.waitFor(check, { timeout: 60_000, interval: 200 });

async function gapsOf(group: Group) {
  return (await headend.json<Series>('GET', `/series?meter=${(await meterOf(group)).id}&last=10d`)).gaps;
}

/** Moves the held clock on, and waits until the group's meter has been tried at the new time. */
async function advance(by: string, group: Group): Promise<void> {
  const { now } = await simulator.json<{ now: string }>('PATCH', '/clock', { advance: by });
  await waitFor(`${group} to be tried at ${now}`, async () => {
    const { lastAttemptAt, caughtUp, failures } = await meterOf(group);
    return lastAttemptAt === now && (caughtUp || failures > 0);
  });
}

test('meters silent for three days, across the start of summer time', async () => {
  for (const group of ['silent', 'shallow'])
    await simulator.json('POST', '/faults', { kind: 'silent', group, for: '3d' });
  for (let day = 0; day < 2; day++) await advance('1d', 'silent');
  await eventually(async () => expect((await meterOf('silent')).alarms).toEqual(['unreachable']));
  await complete('plain');
  await advance('1d', 'silent');
  // One day of history and three more, of 96 periods and two channels each: UTC has no short day.
  expect(await complete('silent')).toHaveLength(4 * 96 * 2);
  await eventually(async () =>
    expect((await alarmsOf('silent', 'unreachable'))[0]?.clearedAt).toBe('2026-03-30T00:00:00Z'),
  );
});

test('periods that the meter no longer holds are estimated from its register, and marked', async () => {
  const estimates = await waitFor('estimates', async () => {
    const rows = await rowsOf(headend, '/export?format=csv&group=shallow');
    return (
      rows.some(({ quality }) => quality === 'estimated') &&
      rows.filter((row) => row.quality === 'estimated' && row.obis === '1.29.0')
    );
  });
  expect(await gapsOf('shallow')).toEqual([
    { from: '2026-03-27T00:00:00Z', to: '2026-03-29T00:00:00Z', cause: 'lost' },
  ]);
  expect(estimates).toHaveLength(2 * 96);
  const truth = await rowsOf(simulator, '/truth?group=shallow&from=2026-03-27&to=2026-03-29');
  expect(wattHours(estimates.map(({ kWh }) => kWh))).toBe(wattHours(truth.map(({ kWh }) => kWh)));
});

test('a register that rolls over is no finding', async () => {
  // 999,900 kWh and four days of 57.6.
  await eventually(async () => expect(Number((await meterOf('rollover')).importKWh)).toBeCloseTo(130.4, 1));
  await complete('rollover');
  expect(await alarmsOf('rollover', 'validation')).toEqual([]);
});

test('a clock set forward and back', async () => {
  await happen('jumping', 'clock-jump', { by: '100m' });
  await advance('1h', 'jumping');
  await complete('jumping');
  expect(await meterOf('jumping')).toMatchObject({ driftMs: 6_000_000, alarms: ['drift'] });
  expect(await gapsOf('jumping')).toMatchObject([{ cause: 'clock-change' }]);
  await happen('jumping', 'clock-jump', { by: '-220m' });
  for (const step of ['20m', '1h', '3h']) {
    await advance(step, 'jumping');
    await complete('jumping');
  }
  expect(await gapsOf('jumping')).toEqual([]);
  expect(await alarmsOf('jumping', 'validation')).toEqual([]);
});

test('a clock that goes back and forward again between two reads', async () => {
  const { now } = await simulator.json<{ now: string }>('GET', '/clock');
  const after = (minutes: number) => new Date(Date.parse(now) + minutes * 60_000).toISOString();
  await happen('jumping', 'clock-jump', { by: '-3d', at: after(10) });
  await happen('jumping', 'clock-jump', { by: '3d', at: after(50) });
  await advance('100m', 'jumping');
  await complete('jumping');
});

test('a clock is corrected only where the group allows it', async () => {
  await happen('corrected', 'clock-jump', { by: '40m' });
  await advance('1h', 'corrected');
  await eventually(async () => expect(await meterOf('corrected')).toMatchObject({ driftMs: 0, alarms: [] }));
  await advance('2h', 'corrected');
  await complete('corrected');
  expect((await meterOf('jumping')).driftMs).toBe(-7_200_000);
});

test('a clock that is lost in an outage on a flat battery', async () => {
  await happen('flat', 'battery-flat');
  await advance('20m', 'flat');
  expect((await meterOf('flat')).alarms).toEqual(['battery']);
  await happen('flat', 'outage', { for: '1h' });
  await advance('160m', 'flat');
  await advance('1h', 'flat');
  expect((await complete('flat')).some(({ end }) => end < '2001')).toBe(true);
  expect((await alarmsOf('flat', 'validation'))[0]?.detail).toMatch(/time, 2000-.* is implausible/);
});

test('an outage leaves a gap that is not estimated, and its events are collected once', async () => {
  const { now } = await simulator.json<{ now: string }>('GET', '/clock');
  const after = (minutes: number) =>
    new Date(Date.parse(now) + minutes * 60_000).toISOString().replace('.000', '');
  await happen('dark', 'outage', { at: after(5), for: '1h' });
  await advance('2h', 'dark');
  await advance('1h', 'dark');
  await complete('dark');
  expect(await gapsOf('dark')).toEqual([{ from: after(15), to: after(60), cause: 'outage' }]);
  expect(await alarmsOf('dark', 'outage')).toMatchObject([{ openedAt: after(5), clearedAt: after(65) }]);
  const events = await list<MeterEvent>(`/events?group=dark&from=${now}`);
  expect(
    events.map(({ at, code }) => [at, code]).filter(([, code]) => /^000000[48]0$/.test(code ?? '')),
  ).toEqual([
    [after(65), '00000040'],
    [after(5), '00000080'],
  ]);
});

test('tampering opens an alarm, which clears when it ends', async () => {
  await happen('tampered', 'tamper', { for: '1h' });
  await advance('30m', 'tampered');
  expect((await meterOf('tampered')).alarms).toEqual(['tamper']);
  await advance('90m', 'tampered');
  expect((await meterOf('tampered')).alarms).toEqual([]);
  expect(await alarmsOf('tampered', 'tamper')).toHaveLength(1);
  const events = await list<MeterEvent>('/events?group=tampered&kind=fault-began');
  expect(events.map(({ text }) => text)).toEqual(['fault began, magnetic tamper']);
});

test('a spike fails validation and is stored as the meter gave it', async () => {
  await happen('spiking', 'load-step', { factor: 10, for: '15m' });
  await advance('1h', 'spiking');
  await complete('spiking');
  expect(await alarmsOf('spiking', 'validation')).toMatchObject([
    { detail: expect.stringMatching(/^Spike of 2[34]/) as string },
  ]);
});

test('a meter swap', async () => {
  const { serial } = await meterOf('swapped');
  const { now } = await simulator.json<{ now: string }>('GET', '/clock');
  await happen('swapped', 'meter-swap', { at: new Date(Date.parse(now) + 50 * 60_000).toISOString() });
  await advance('2h', 'swapped');
  // Three whole periods left unread with the old meter.
  await complete('swapped', 3 * 2);
  expect((await meterOf('swapped')).serial).not.toBe(serial);
  expect(await alarmsOf('swapped', 'validation')).toMatchObject([
    { detail: expect.stringMatching(/^The serial number is [^.]*\.$/) as string },
  ]);
});

test('meters to which nothing happened are complete, and have had no finding', async () => {
  for (const group of ['plain', 'registers', 'rollover', 'dark', 'tampered'] as const) {
    await complete(group);
    expect(await alarmsOf(group, 'validation')).toEqual([]);
  }
});

test('the end of summer time, read in the middle of the repeated hour', async () => {
  const server = await lab.up({
    clock: { start: '2026-10-24T23:40:00Z', speed: 0, history: '2h', zone: 'Europe/Berlin' },
    groups: [{ name: 'plain', count: 1 }],
  });
  [headend, simulator] = [server, server.simulator];
  for (let step = 0; step < 5; step++) await advance('40m', 'plain');
  // From 21:40 to 03:00 in UTC.
  expect(await complete('plain')).toHaveLength(22 * 2);
  expect(await list('/alarms')).toEqual([]);
});
