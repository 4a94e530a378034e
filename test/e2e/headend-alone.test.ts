/** `flagfleet headend` beside a simulator: its meters come by request, by file and from a URL. */
import { cp, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createPool } from '@app/db';
import type { ImportResult, Meter, Page, ReadProgress, Reading } from '@app/headend';
import { runCli } from '../support/cli.js';
import { Lab, waitFor } from '../support/servers.js';

const PASSWORD = 'Kq7secret';
const SIMULATOR_TOKEN = 'simulator-token';
// Such meters are read by wall time, so the clock runs as a real one does.
const scenario = {
  clock: { history: '2h' },
  gateways: { count: 1 },
  groups: [{ name: 'homes', count: 3, firstAddress: '0071', meter: { password: PASSWORD } }],
};

const lab = new Lab();
let simulator: Awaited<ReturnType<Lab['simulate']>>;
let headend: Awaited<ReturnType<Lab['headend']>>;

const hasPeriods = (id: string) =>
  waitFor(`periods of ${id}`, async () => (await headend.json<Meter>('GET', `/meters/${id}`)).periodsStored);
const importSimulator = (body: object) => headend.fetch('POST', '/meters/import-simulator', body);

beforeAll(async () => {
  [simulator, headend] = await Promise.all([
    lab.simulate(scenario, { env: { FLAGFLEET_TOKEN: SIMULATOR_TOKEN } }),
    lab.headend(),
  ]);
});
afterAll(() => lab.close());

it('starts empty, and says that it has no lab', async () => {
  expect(await headend.json('GET', '/fleet')).toMatchObject({ meters: 0, metersRead: 0, completeness: null });
  expect(await headend.json('GET', '/meters')).toMatchObject({ items: [], next: null });
  expect(await headend.text('GET', '/export')).toBe('meter,obis,start,end,value,unit,quality\n');
  expect(await (await headend.fetch('GET', '/lab/clock')).json()).toMatchObject({ code: 'no-simulator' });
});

it('reads a meter that was added by request', async () => {
  const [{ address, endpoint, zone }] = (await simulator.json<Page<Meter>>('GET', '/meters')).items as [
    Meter,
  ];
  const added = await headend.fetch('POST', '/meters', { address, endpoint, zone, password: PASSWORD });
  expect(added.status).toBe(201);
  const { values } = await headend.json<Reading>('POST', '/meters/0071/read');
  expect(values).toContainEqual(expect.objectContaining({ id: '1.8.0', unit: 'kWh' }));
  await hasPeriods('0071');
});

it("reads a meter from the simulator's inventory, as a spreadsheet saves it", async () => {
  const inventory = await simulator.text('GET', '/meters?format=csv&meters=0072');
  const saved = Buffer.from(`\ufeff${inventory.replaceAll(',', ';').replaceAll('\n', '\r\n')}`);
  expect(await headend.json('POST', '/meters/import', saved)).toMatchObject({ added: 1, warnings: [] });
  await hasPeriods('0072');
});

it("imports a simulator's fleet from its URL, given its token", async () => {
  const refused = await importSimulator({ url: simulator.url });
  expect(await refused.json()).toMatchObject({
    status: 502,
    detail: expect.stringContaining('"token"') as unknown,
  });
  const result = (await (
    await importSimulator({ url: simulator.url, token: SIMULATOR_TOKEN })
  ).json()) as ImportResult;
  expect(result).toMatchObject({ added: 1, changed: 1, unchanged: 1 });
  await hasPeriods('0073');
});

it('comes back from a copy of its data folder, with readings and passwords', async () => {
  const range = `to=${(await headend.json<Meter>('GET', '/meters/0071')).lastPeriodEnd ?? ''}&meter=0071`;
  const before = await headend.text('GET', `/export?${range}`);
  const backup = await lab.folder();
  await headend.stop();
  await cp(headend.dataDir, backup, { recursive: true });
  await rm(headend.dataDir, { recursive: true });
  await cp(backup, headend.dataDir, { recursive: true });
  await headend.start();
  expect(await headend.text('GET', `/export?${range}`)).toBe(before);
  const { id } = await headend.json<ReadProgress>('POST', '/reads', {
    from: new Date(Date.now() - 3_600_000),
  });
  const progress = () => headend.json<ReadProgress>('GET', `/reads/${id}`);
  await waitFor('a read that needs the passwords', async () => (await progress()).finishedAt);
  expect(await progress()).toMatchObject({ done: 3, failed: 0 });
});

it('holds no password in the clear, in any table', async () => {
  const pool = createPool((await readFile(join(headend.dataDir, 'postgres.url'), 'utf8')).trim(), 1);
  const { rows } = await pool.query<{ xml: string }>(`SELECT database_to_xml(true, false, '')::text AS xml`);
  await pool.end();
  expect(rows[0]?.xml).toContain('<address>0073</address>');
  expect(rows[0]?.xml).not.toContain(PASSWORD);
});

it('lets a script add, once, a meter that SIMULATOR_URL has registered', async () => {
  const attached = await lab.headend({
    env: { SIMULATOR_URL: simulator.url, FLAGFLEET_TOKEN: SIMULATOR_TOKEN },
  });
  const add = async (meter: object) => (await attached.fetch('POST', '/meters', meter)).status;
  const meter = { address: '0071', endpoint: `tcp://127.0.0.1:${simulator.gatewayPort}`, group: 'mine' };
  expect(await add({ ...meter, id: '0072' })).toBe(409);
  expect([await add(meter), await add(meter)]).toEqual([201, 409]);
  expect(await attached.json('GET', '/meters/0071')).toMatchObject({ group: 'mine', simulated: true });
  expect(await attached.json('GET', '/fleet')).toMatchObject({ meters: 3 });
  await attached.stop();
});

it.each([
  [['--host', '0.0.0.0'], /set FLAGFLEET_TOKEN/],
  [['--role', 'collector'], /set DATABASE_URL/],
])('refuses to start with %s, in one line', async (args, message) => {
  const { code, stderr } = await runCli([
    'headend',
    '--port',
    '0',
    '--data-dir',
    await lab.folder(),
    ...args,
  ]);
  expect([code, stderr.trimEnd().split('\n')]).toEqual([2, [expect.stringMatching(message)]]);
});
