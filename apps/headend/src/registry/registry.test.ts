import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import type { Fleet, Group, Meter, MeterPage, Page } from '../api-types/index.js';
import { startHeadend } from '../start-headend.js';
import { type IdleHeadend, allPages, startIdleHeadend } from '../testing/idle-headend.js';

const endpoint = 'tcp://127.0.0.1:6000';
let api: IdleHeadend;

beforeAll(async () => {
  api = await startIdleHeadend({ serialDevices: ['/dev/ttyUSB0'] });
});
beforeEach(() => api.pool.query('TRUNCATE meter, meter_due, schedule CASCADE'));
afterAll(() => api.close());

const statusOf = async (method: string, path: string, body?: unknown) =>
  (await api.fetch(method, path, body)).status;
const upload = (text: string, query = '') => api.json('POST', `/meters/import${query}`, Buffer.from(text));
const idsOf = async (query: string) =>
  (await allPages<Meter>(api, `/meters?limit=2&${query}`)).map(({ id }) => id).join();
const sealedPasswords = async () =>
  (await api.pool.query<{ sealed: string }>('SELECT password_sealed AS sealed FROM meter ORDER BY id')).rows;

describe('one meter', () => {
  it('takes its address as its id, once', async () => {
    const added = await api.fetch('POST', '/meters', { address: '007', endpoint });
    expect(added.status).toBe(201);
    expect(await added.json()).toMatchObject({ id: '007', zone: 'UTC', group: 'default', state: 'unread' });
    expect(await statusOf('POST', '/meters', { address: '007', endpoint })).toBe(409);
  });

  it('is added by only one of several requests at once', async () => {
    const statuses = await Promise.all(
      [1, 2, 3].map(() => statusOf('POST', '/meters', { address: '1', endpoint })),
    );
    expect(statuses.sort()).toEqual([201, 409, 409]);
  });

  it('keeps its password out of answers and, in the clear, out of the database', async () => {
    const answers = [
      await api.text('POST', '/meters', { address: '1', endpoint, password: 'hunter22' }),
      await api.text('GET', '/meters?format=csv'),
      await (await api.fetch('PATCH', '/meters/1', { password: 'hunter22)' })).text(),
      JSON.stringify((await api.pool.query('SELECT * FROM meter')).rows),
    ];
    expect(answers.join()).not.toContain('hunter22');
    expect(await api.json('GET', '/meters/1')).toMatchObject({ hasPassword: true });
    expect(await api.json('PATCH', '/meters/1', { password: null })).toMatchObject({ hasPassword: false });
  });

  it('is changed in part, retired and brought back', async () => {
    const id = "Müller's / 1%";
    const path = `/meters/${encodeURIComponent(id)}`;
    await api.text('POST', '/meters', { id, address: '1', endpoint, zone: 'Europe/Berlin' });
    expect(await api.json('PATCH', path, { group: 'east' })).toMatchObject({
      id,
      group: 'east',
      zone: 'Europe/Berlin',
    });
    expect(await statusOf('DELETE', path)).toBe(204);
    expect([await idsOf(''), await idsOf('state=retired')]).toEqual(['', id]);
    expect(await statusOf('POST', `${path}/read`)).toBe(409);
    expect(await api.json('PATCH', path, { retired: false })).toMatchObject({ state: 'unread' });
  });

  it('may go without an address only while it is alone on its endpoint', async () => {
    const lone = { id: 'lone', address: '', endpoint };
    expect(await statusOf('POST', '/meters', lone)).toBe(201);
    expect(await statusOf('POST', '/meters', { address: '1', endpoint })).toBe(409);
    await api.text('DELETE', '/meters/lone');
    await upload(`address,endpoint\n1,${endpoint}\n2,${endpoint}\n3,${endpoint}`);
    expect(await statusOf('PATCH', '/meters/lone', { retired: false })).toBe(409);
    expect(await statusOf('POST', '/meters', { ...lone, id: 'other' })).toBe(409);
    expect(await idsOf('')).toBe('1,2,3');
  });

  it('cannot be in service under two ids, whatever the leading zeros', async () => {
    const twin = { id: 'twin', address: '7', endpoint };
    const refusal = {
      status: 409,
      code: 'address-in-use',
      detail: expect.stringContaining('"cellar"') as unknown,
    };
    const problemOf = async (...request: Parameters<IdleHeadend['fetch']>) =>
      (await api.fetch(...request)).json();
    await api.text('POST', '/meters', { id: 'cellar', address: '007', endpoint });
    expect(await problemOf('POST', '/meters', twin)).toMatchObject(refusal);
    await api.text('POST', '/meters', { ...twin, endpoint: 'tcp://127.0.0.1:6001' });
    expect(await problemOf('PATCH', '/meters/twin', { endpoint })).toMatchObject(refusal);
    await api.text('PATCH', '/meters/twin', { endpoint, address: '70' });
    expect(await problemOf('PATCH', '/meters/twin', { address: '07' })).toMatchObject(refusal);
    await api.text('PATCH', '/meters/twin', { address: '07', retired: true });
    expect(await problemOf('PATCH', '/meters/twin', { retired: false })).toMatchObject(refusal);
    await api.text('DELETE', '/meters/cellar');
    expect(await statusOf('PATCH', '/meters/twin', { retired: false })).toBe(200);
  });

  it('may use only a listed serial device', async () => {
    const meter = { address: '1', endpoint: '/dev/ttyUSB1' };
    expect(await statusOf('POST', '/meters', meter)).toBe(400);
    expect(await statusOf('POST', '/connection-tests', meter)).toBe(400);
    expect(await statusOf('POST', '/meters', { ...meter, endpoint: '/dev/ttyUSB0' })).toBe(201);
    expect(await statusOf('PATCH', '/meters/1', meter)).toBe(400);
  });

  it.each([
    { address: 7 },
    { address: '' },
    { address: '1!\r\n' },
    { id: 'a\0b' },
    { id: '..' },
    { zone: 'Mars/Olympus' },
    { dialect: { mode: 'E' } },
    { pasword: 'misspelt' },
  ])('is refused with %j', async (fault) => {
    expect(await statusOf('POST', '/meters', { address: '1', endpoint, ...fault })).toBe(400);
  });

  it.each([
    '/meters/9',
    '/meters/%00/readings',
    '/export?meters=9',
    '/totals?group=none',
    '/reads/9',
    '/events?meter=9',
    '/alarms?group=none',
    '/groups/none',
  ])('is not found at %s', async (path) => expect(await statusOf('GET', path)).toBe(404));
});

describe('an inventory', () => {
  const file = `address,endpoint,password,group\n01,${endpoint},aaa,east\n02,${endpoint},bbb,=west\n`;

  it('adds, then changes only what differs', async () => {
    expect(await upload(file)).toMatchObject({ added: 2, changed: 0, unchanged: 0 });
    expect(await upload(file.replace('bbb', 'ccc'))).toMatchObject({ added: 0, changed: 1, unchanged: 1 });
  });

  it('imports nothing if one row is bad, or on a dry run', async () => {
    const refused = await api.fetch('POST', '/meters/import', Buffer.from(`${file}03,nowhere\n`));
    expect(await refused.json()).toMatchObject({ status: 400, errors: [{ line: 4, field: 'endpoint' }] });
    expect(await upload(file, '?dryRun=true')).toMatchObject({ added: 2 });
    expect(await idsOf('')).toBe('');
  });

  it('names each row whose meter has another id, in the file or in the registry', async () => {
    await upload(file);
    const rows = [`a,1,${endpoint}`, `b,5,${endpoint}`, `c,6,${endpoint}`, `d,005,${endpoint}`];
    const twins = Buffer.from(`id,address,endpoint\n${rows.join('\n')}`);
    for (const query of ['', '?dryRun=true'])
      expect(await (await api.fetch('POST', `/meters/import${query}`, twins)).json()).toMatchObject({
        code: 'bad-inventory',
        errors: [
          { line: 2, field: 'address', message: expect.stringContaining('"01"') as unknown },
          { line: 5, field: 'address', message: expect.stringContaining('"b"') as unknown },
        ],
      });
    expect(await idsOf('')).toBe('01,02');
  });

  it('may swap the addresses of two meters', async () => {
    await upload(file);
    expect(await upload(`id,address,endpoint\n01,02,${endpoint}\n02,01,${endpoint}`)).toMatchObject({
      changed: 2,
    });
  });

  it('comes back from its own export unchanged, passwords and all', async () => {
    await upload(file);
    await api.text('PATCH', '/meters/01', { dialect: { timeoutMs: 500, checksum: 'sum' } });
    const before = await sealedPasswords();
    const exported = await api.text('GET', '/meters?format=csv');
    expect(exported).toContain(`"'=west"`);
    expect(await upload(exported)).toMatchObject({ unchanged: 2, warnings: [] });
    expect(await sealedPasswords()).toEqual(before);
  });

  it('that a spreadsheet has stripped of its zeros changes the same meters, and keeps the zeros', async () => {
    const headings = 'address,endpoint,password,serial,group';
    await upload(`${headings}\n0071,${endpoint},00000000,009,east\n0072,${endpoint},0123,,east\n`);
    const before = await sealedPasswords();
    expect(await upload(`${headings}\n71,${endpoint},0,9,west\n72,${endpoint},123,,east\n`)).toMatchObject({
      added: 0,
      changed: 1,
      unchanged: 1,
      warnings: ['kept the leading zeros that the file has lost, for "0071" and 1 more'],
    });
    expect(await api.json('GET', '/meters/0071')).toMatchObject({
      address: '0071',
      expectedSerial: '009',
      group: 'west',
    });
    expect(await sealedPasswords()).toEqual(before);
  });

  it('warns where lost zeros cannot be told from another meter or password', async () => {
    await upload(`address,endpoint\n0071,${endpoint}\n0072,${endpoint}\n`);
    const rows = ['71,tcp://127.0.0.1:6001,0', '72,tcp://127.0.0.1:6001,', `0072,${endpoint},`];
    expect(await upload(`address,endpoint,password\n${rows.join('\n')}`)).toMatchObject({
      added: 2,
      warnings: [expect.stringContaining('leading zeros from "0071"'), expect.stringContaining('passwords')],
    });
    expect(await idsOf('')).toBe('0071,0072,71,72');
  });

  it('of many batches is counted in the fleet at once', async () => {
    await upload(
      `address,endpoint\n${Array.from({ length: 12_000 }, (_, i) => `${i},${endpoint}\n`).join('')}`,
    );
    await api.text('DELETE', '/meters/11999');
    expect(await api.json<Fleet>('GET', '/fleet')).toMatchObject({
      meters: 11_999,
      states: { unread: 11_999, retired: 1 },
    });
    expect(await api.json('GET', '/fleet/map/11000')).toMatchObject({ id: '11000' });
    expect((await api.text('GET', '/meters?format=csv')).trimEnd().split('\n')).toHaveLength(12_000);
  });
});

describe('the list', () => {
  beforeEach(async () => {
    await upload(
      `address,endpoint,group\n${['c3,x', 'a1,x', 'e_,y', 'b2,y', 'd4,y'].map((row) => row.replace(',', `,${endpoint},`)).join('\n')}`,
    );
    await api.pool
      .query(`UPDATE meter_state SET power_w = given.watts, failures = given.failures, last_read_at = now()
      FROM meter, (VALUES ('a1', 300, 0), ('b2', -100, 2), ('c3', 1500, 0)) AS given(id, watts, failures)
      WHERE meter.id = given.id AND meter_key = key`);
  });

  it.each([
    ['', 'a1,b2,c3,d4,e_'],
    ['order=desc', 'e_,d4,c3,b2,a1'],
    ['sort=power&order=desc', 'c3,a1,b2,e_,d4'],
    ['sort=state&order=desc', 'b2,c3,a1,e_,d4'],
    ['group=y', 'b2,d4,e_'],
    ['state=failing', 'b2'],
    ['search=B2', 'b2'],
    ['search=_', 'e_'],
    ['search=%25', ''],
    ['search=%5C', ''],
    ['search=3&order=desc', 'c3'],
    ['search=TCP:&sort=power', 'b2,a1,c3,e_,d4'],
    ['meters=d4,a1', 'a1,d4'],
  ])('pages through ?%s', async (query, ids) => expect(await idsOf(query)).toBe(ids));

  it('jumps to an offset and tells the total', async () => {
    expect(await api.json<MeterPage>('GET', '/meters?offset=2&limit=1')).toMatchObject({
      items: [{ id: 'c3', powerKW: '1.500' }],
      total: 5,
    });
  });

  it('gives each group its own schedule or the default', async () => {
    await api.text('PUT', '/schedule', { every: '1h' });
    await api.text('PUT', '/groups/y/schedule', { every: '5m', correctClockBeyond: '30s' });
    expect((await api.json<Page<Group>>('GET', '/groups')).items).toEqual([
      { name: 'x', meters: 2, ownSchedule: false, schedule: { every: '1h', correctClockBeyond: null } },
      { name: 'y', meters: 3, ownSchedule: true, schedule: { every: '5m', correctClockBeyond: '30s' } },
    ]);
    expect(await api.json('DELETE', '/groups/y/schedule')).toMatchObject({ schedule: { every: '1h' } });
    expect(await statusOf('PUT', '/schedule', { every: '0' })).toBe(400);
  });
});

it('does not start a second process whose password key differs', async () => {
  const { dataDir, databaseUrl } = api;
  const options = {
    host: '127.0.0.1',
    port: 0,
    access: {},
    dataDir,
    databaseUrl,
    passwordKey: 'not the key of the first',
  };
  await expect(startHeadend(options)).rejects.toThrow(/set FLAGFLEET_KEY to that one/);
});
