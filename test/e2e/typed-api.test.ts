/** The package's typed API, imported by the package's name. */
import { readFile } from 'node:fs/promises';
import { type Fleet, type FleetMeter, connect, startFleet } from 'flagfleet';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';

let fleet: Fleet;
let meter: FleetMeter;

beforeAll(async () => {
  fleet = await startFleet({
    clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1h', zone: 'Europe/Berlin' },
    groups: [{ name: 'bench', count: 2, firstAddress: '007', load: { constant: { volts: 240, amps: 10 } } }],
  });
  [meter] = (await fleet.meters()) as [FleetMeter];
});
afterAll(() => fleet.stop());

function client() {
  const opened = connect(meter.endpoint);
  onTestFinished(() => opened.close());
  return opened;
}

it('lists the meters with all that a head-end needs', async () => {
  expect(meter).toMatchObject({
    address: '007',
    password: '00000000',
    zone: 'Europe/Berlin',
    group: 'bench',
  });
  expect(await fleet.inventoryCsv()).toContain(`007,${meter.endpoint},00000000`);
});

it('gives the same periods over FLAG as from the truth', async () => {
  const range = { from: '2026-03-09T23:30:00Z', to: '2026-03-09T23:45:00Z' };
  const period = { meter: '007', start: range.from, end: range.to, unit: 'kWh', quality: 'actual' };
  // 2.4 kW for a quarter of an hour.
  const rows = [
    { ...period, obis: '1.29.0', value: '0.600' },
    { ...period, obis: '2.29.0', value: '0.000' },
  ];
  expect(await fleet.truth({ ...range, meters: ['7'] })).toEqual(rows);
  expect(await client().profile(meter, range)).toEqual(rows);
});

it('audits rows with dates, numbers and other units', async () => {
  const selection = { from: '2026-03-09T23:45:00Z', meters: ['008'] };
  const row = { meter: '8', end: new Date('2026-03-10T00:00:00Z'), unit: 'Wh' };
  const stored = [
    { ...row, obis: 'import', value: 600 },
    { ...row, obis: 'export', value: 1 },
  ];
  expect(await fleet.audit(stored, selection)).toMatchObject({
    passed: false,
    expected: 2,
    missing: 0,
    mismatched: 1,
  });
  expect(await fleet.audit([], selection)).toMatchObject({ passed: false, missing: 2 });
});

it('injects a fault and an event, counts them, and ends them', async () => {
  const line = client();
  const fault = await fleet.injectFault({ kind: 'wrong-password' });
  await expect(line.read(meter, '0.0.0')).rejects.toMatchObject({ code: 'password-refused' });
  await fault.end();
  expect(await line.read(meter, '0.0.0')).toMatchObject([{ value: '007' }]);

  const outage = await fleet.injectEvent({ kind: 'outage', meters: ['007'] });
  expect(await fleet.advance('1h')).toBe('2026-03-10T01:00:00Z');
  await outage.end();
  await fleet.advance('1m');
  expect((await line.logbook(meter)).flatMap(({ events }) => events)).toContain('power-failed');
  expect(await fleet.stats()).toMatchObject({ faults: { 'wrong-password': 1 }, events: { outage: 1 } });
});

it("sets a meter's clock", async () => {
  const line = client();
  await line.setClock(meter, '2026-03-10T05:06:07Z');
  const { values } = await line.readout(meter);
  // Berlin is an hour ahead.
  expect(values.find(({ id }) => id === '0.9.1')?.value.replaceAll(':', '')).toMatch(/060607$/);
});

it('names what is wrong with its input', async () => {
  await expect(startFleet({ groups: [{ count: -1 }] })).rejects.toThrow(/groups.*count/);
  await expect(fleet.advance('soon')).rejects.toThrow('duration');
  await expect(fleet.truth({ from: 'yesterday' })).rejects.toMatchObject({ code: 'bad-time' });
  await expect(fleet.injectFault({ kind: 'silent', group: 'nobody' })).rejects.toThrow('nobody');
});

it('runs a shipped scenario beside another fleet, and closes its ports', async () => {
  const other = await startFleet('smoke');
  const [first] = (await other.meters()) as [FleetMeter];
  await other.stop();
  await other.stop();
  await expect(connect(first.endpoint).readout(first)).rejects.toMatchObject({ code: 'connect-failed' });
});

it('has its example in the docs just as it runs', async () => {
  const read = (path: string) => readFile(new URL(path, import.meta.url), 'utf8');
  expect(await read('../../docs/testing-your-head-end.md')).toContain(await read('example.test.ts'));
});
