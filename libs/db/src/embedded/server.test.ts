import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { createPool } from '../pool.js';
import { startEmbeddedPostgres } from './server.js';

// mkdtemp makes a folder of mode 0700, which the server's account cannot pass through when we are root.
let parent: string;
let folder: string;

async function query(url: string, sql: string): Promise<unknown[]> {
  const pool = createPool(url, 1);
  return pool
    .query<object>(sql)
    .then(({ rows }) => rows)
    .finally(() => pool.end());
}

beforeAll(async () => {
  parent = await mkdtemp(join(tmpdir(), 'flagfleet db '));
  folder = join(parent, 'postgres');
  const server = await startEmbeddedPostgres(folder);
  await query(server.url, 'CREATE TABLE kept AS SELECT 7 AS n');
  await server.stop();
});

afterAll(() => rm(parent, { recursive: true, force: true }));

test('keeps its data, wants its password, and comes back on the same port when it is killed', async () => {
  const server = await startEmbeddedPostgres(folder);
  try {
    await expect(query(server.url.replace(/:\w+@/, ':wrong@'), 'SELECT 1')).rejects.toThrow(/password/);
    const killed = Number(server.pid);
    process.kill(killed, 'SIGKILL');
    await vi.waitFor(() => expect(server.pid).not.toBe(killed), 60_000);
    expect(await vi.waitFor(() => query(server.url, 'SELECT n FROM kept'), 60_000)).toEqual([{ n: 7 }]);
  } finally {
    await server.stop();
  }
  await expect(query(server.url, 'SELECT 1')).rejects.toThrow(/ECONNREFUSED/);
});

test("leaves alone a process that only has the old server's id", async () => {
  const bystander = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
  await once(bystander, 'spawn');
  await writeFile(join(folder, 'postmaster.pid'), `${String(bystander.pid)}\n`);
  const server = await startEmbeddedPostgres(folder);
  await server.stop();
  expect([bystander.exitCode, bystander.signalCode]).toEqual([null, null]);
  bystander.kill();
});

test("ends this folder's server when its parent can no longer do so", async () => {
  const first = await startEmbeddedPostgres(folder);
  const orphan = Number(first.pid);
  const kill = vi.spyOn(process, 'kill');
  const starting = startEmbeddedPostgres(folder);
  await vi.waitFor(() => expect(kill).toHaveBeenCalledWith(orphan, 'SIGINT'), {
    timeout: 60_000,
    interval: 5,
  });
  await first.stop();
  const second = await starting;
  expect(await query(second.url, 'SELECT n FROM kept')).toEqual([{ n: 7 }]);
  await second.stop();
});

test('refuses a folder of another major version', async () => {
  const version = await readFile(join(folder, 'PG_VERSION'), 'utf8');
  expect(version).toBe('18\n');
  await writeFile(join(folder, 'PG_VERSION'), '17\n');
  await expect(startEmbeddedPostgres(folder)).rejects.toThrow(/made by PostgreSQL 17/);
  await writeFile(join(folder, 'PG_VERSION'), version);
});
