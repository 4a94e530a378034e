/** Changes to the registry while an attached simulator's fleet is being read. */
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { ImportResult, Meter } from '@app/headend';
import { expectEveryPeriodOnce, rowsOf, wattHours } from '../support/completeness.js';
import { Lab, waitFor } from '../support/servers.js';

const scenario = {
  clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '6h', zone: 'Asia/Tokyo' },
  gateways: { count: 1 },
  groups: [{ name: 'homes', count: 4, firstAddress: '11', load: { model: 'household' } }],
};

const lab = new Lab();
let simulator: Awaited<ReturnType<Lab['simulate']>>;
let headend: Awaited<ReturnType<Lab['headend']>>;

const meterOf = (id: string) => headend.json<Meter>('GET', `/meters/${id}`);
const caughtUp = (id: string) => waitFor(`the periods of ${id}`, async () => (await meterOf(id)).caughtUp);

beforeAll(async () => {
  simulator = await lab.simulate(scenario);
  headend = await lab.headend({ env: { SIMULATOR_URL: simulator.url } });
});
afterAll(() => lab.close());

it('a meter that was read in the wrong zone starts over, and then has every period once', async () => {
  const ends = async () => (await rowsOf(headend, '/export?meter=11')).map(({ end }) => end);
  await expectEveryPeriodOnce(headend, simulator);
  await headend.text('PATCH', '/meters/11', { zone: 'UTC' });
  await headend.text('POST', '/meters/11/start-over');
  await caughtUp('11');
  // Midnight UTC is nine o'clock in Tokyo.
  expect((await ends()).at(-1)).toBe('2026-03-10T09:00:00Z');

  await headend.text('PATCH', '/meters/11', { zone: 'Asia/Tokyo' });
  await headend.text('POST', '/meters/11/read');
  expect(await ends()).toContain('2026-03-10T09:00:00Z');
  await headend.text('POST', '/meters/11/start-over');
  await expectEveryPeriodOnce(headend, simulator);
  expect(await meterOf('11')).toMatchObject({ periodsStored: 24, alarms: [] });
});

it("a script's own id for a simulated meter takes the place of the one that was registered unasked", async () => {
  const { endpoint, zone } = await meterOf('14');
  const meter = { address: '014', endpoint, zone, password: '00000000' };
  await caughtUp('14');
  await headend.text('POST', '/meters', { ...meter, id: 'cellar' });
  expect((await headend.fetch('POST', '/meters', { ...meter, id: 'attic' })).status).toBe(409);
  await caughtUp('cellar');
  const energyOf = async (...from: Parameters<typeof rowsOf>) =>
    wattHours((await rowsOf(...from)).map(({ kWh }) => kWh));
  expect(await energyOf(headend, '/export')).toBe(await energyOf(simulator, '/truth'));
  const { warnings } = await headend.json<ImportResult>('POST', '/meters/import-simulator');
  expect(warnings).toEqual([expect.stringContaining('"cellar"')]);
  expect(await meterOf('14')).toMatchObject({ state: 'retired' });
});

it("an operator's edits outlast changes to the simulator's fleet, but for the fields that those touch", async () => {
  const edits = { group: 'mine', model: 'checked', maxSessions: 2 };
  await headend.text('PATCH', '/meters/11', { ...edits, password: null });
  await headend.text('DELETE', '/meters/12');
  await headend.stop();
  // A fleet with a fault gives all its meters a shorter timeout.
  await simulator.text('POST', '/faults', { kind: 'echo', meters: ['12'] });
  await simulator.text('POST', '/meters', { name: 'late', count: 1, firstAddress: '21' });
  await simulator.text('DELETE', '/meters/13');
  await headend.start();
  expect(await meterOf('21')).toMatchObject({ group: 'late' });
  expect(await meterOf('11')).toMatchObject({ ...edits, hasPassword: false, dialect: { timeoutMs: 1500 } });
  for (const id of ['12', '13']) expect(await meterOf(id)).toMatchObject({ state: 'retired' });

  await headend.text('POST', '/meters/import-simulator');
  expect(await meterOf('11')).toMatchObject({ group: 'homes', hasPassword: true });
});
