import { cp, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Columns, epochMs } from './columns.js';
import { type Database, openDatabase } from './database.js';
import { migrate } from './migrate.js';
import { packValues, unpackValues } from './packed-values.js';
import { inTransaction } from './pool.js';
import { syncMeters } from './sync-meters.js';
import { scratchDatabase } from './testing/scratch-database.js';

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());

test('columns carry every type, nulls and awkward text unchanged', async () => {
  const full = {
    n: -5,
    f: 0.1,
    b: true,
    t: Date.UTC(1999, 11, 31, 1, 2, 3, 4),
    s: 'a"b\\,{é}NULL',
    d: '123456789012345678.001',
  };
  const columns = new Columns<Partial<typeof full>>({
    n: ['int', (row) => row.n],
    f: ['float', (row) => row.f],
    b: ['bool', (row) => row.b],
    t: ['time', (row) => row.t],
    s: ['text', (row) => row.s],
    d: ['numeric', (row) => row.d],
  });
  const sql = `SELECT n, f, b, ${epochMs('t')} AS t, s, d FROM ${columns.source}`;
  const { rows } = await database.pool.query(sql, columns.encode([full, { s: 'a\0b' }]));
  expect(rows).toEqual([full, { n: null, f: null, b: null, t: null, s: 'a?b', d: null }]);
  expect((await database.pool.query(sql, columns.encode([]))).rows).toEqual([]);
});

test('packed values come back as they were', () => {
  const values = [
    { id: '1.8.0', value: '57.600', unit: 'kWh' },
    { id: 'F.F', value: '00' },
    { id: '1.6.0', value: '2', extra: ['2603100015'] },
  ];
  expect(unpackValues(JSON.parse(packValues(values)))).toStrictEqual(values);
});

test('a change of group moves the roll-ups, and retiring ends the schedule', async () => {
  const { prisma, pool } = database;
  const { key } = await prisma.meter.create({
    data: { id: '1', address: '1', endpoint: 'tcp://a:1', group: 'old' },
  });
  const sync = () => inTransaction(pool, (client) => syncMeters(client, [key]));
  await sync();
  expect(await prisma.meterDue.count()).toBe(1);
  const period = { end: new Date(0), minutes: 15, importKWh: '0.6', exportKWh: '0.1' };
  await prisma.period.create({ data: { ...period, meterKey: key, status: 0, quality: 'actual' } });
  await prisma.groupPeriod.create({ data: { ...period, group: 'old', periods: 1, estimated: 0 } });
  await prisma.meter.update({ where: { key }, data: { group: 'new', retiredAt: new Date() } });
  await sync();
  const { rows } = await pool.query('SELECT group_name, periods, import_kwh FROM group_period ORDER BY 1');
  expect(rows).toEqual([
    { group_name: 'new', periods: 1, import_kwh: '0.6' },
    { group_name: 'old', periods: 0, import_kwh: '0.0' },
  ]);
  expect(await prisma.meterDue.count()).toBe(0);
});

test('a bad DATABASE_URL is explained without its password', async () => {
  const open = (databaseUrl: string) => openDatabase({ dataDir: '', databaseUrl });
  await expect(open('mysql://x')).rejects.toThrow(/must look like postgresql:/);
  const failure = await open(database.url.replace(/:\w+@/, ':hunter2@')).then(() => 'opened', String);
  expect(failure).toMatch(/Cannot use PostgreSQL at 127\.0\.0\.1/);
  expect(failure).not.toContain('hunter2');
});

describe('migrations', () => {
  let folder: string;
  const write = async (name: string, sql: string) => {
    await mkdir(join(folder, name), { recursive: true });
    await writeFile(join(folder, name, 'migration.sql'), sql);
  };
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'flagfleet-migrations-'));
    await cp(new URL('../../../prisma/migrations', import.meta.url), folder, { recursive: true });
  });
  afterAll(() => rm(folder, { recursive: true }));

  test('one that fails leaves nothing behind', async () => {
    await write('9_more', 'CREATE TABLE more (n int); SELECT 1/0');
    await expect(migrate(database.pool, folder)).rejects.toThrow(/division by zero/);
    await expect(database.pool.query('TABLE more')).rejects.toThrow(/does not exist/);
  });

  test('three processes at once apply a new one once', async () => {
    await write('9_more', 'CREATE TABLE more (n int)');
    const applied = await Promise.all([1, 2, 3].map(() => migrate(database.pool, folder)));
    expect(applied.flat()).toEqual(['9_more']);
  });

  test('an edited one, and a database from a later release, are refused', async () => {
    await write('9_more', 'CREATE TABLE more (n bigint)');
    await expect(migrate(database.pool, folder)).rejects.toThrow(/9_more differs/);
    await expect(migrate(database.pool)).rejects.toThrow(/9_more is unknown to this release/);
  });
});
