/** Every period is stored exactly once, whichever process dies during collection. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createPool } from '@app/db';
import type { MeterPage } from '../../apps/headend/src/api-types/index.js';
import { BUSY_FLEET, expectNoLossAcross } from '../support/busy-fleet.js';
import { expectEveryPeriodOnce, waitForProgress } from '../support/completeness.js';
import { Lab, type Server, waitFor } from '../support/servers.js';

const PERIOD_MS = 15 * 60_000;
const STALL_MS = 7000;

const lab = new Lab();
let simulator: Server;
let headend: Server & { dataDir: string };

beforeAll(async () => {
  simulator = await lab.simulate(BUSY_FLEET, { args: ['--data-dir', await lab.folder()] });
  headend = await lab.headend({ env: { SIMULATOR_URL: simulator.url } });
});

afterAll(() => lab.close());

async function postgresPid(): Promise<number> {
  return Number.parseInt(await readFile(join(headend.dataDir, 'postgres', 'postmaster.pid'), 'utf8'));
}

async function databaseUrl(): Promise<string> {
  return (await readFile(join(headend.dataDir, 'postgres.url'), 'utf8')).trim();
}

test('kill -9 of the head-end', async () => {
  await expectNoLossAcross(headend, simulator, async () => {
    await headend.stop('SIGKILL');
    await headend.start();
  });
});

test('kill -9 of the simulator, which keeps its data folder', async () => {
  await expectNoLossAcross(headend, simulator, async () => {
    await simulator.stop('SIGKILL');
    await simulator.start();
  });
});

// SIGINT is PostgreSQL's fast shutdown. SIGQUIT stops it without a checkpoint, as a crash does.
test.each(['SIGINT', 'SIGQUIT'] as const)('a restart of PostgreSQL by %s', async (signal) => {
  await expectNoLossAcross(headend, simulator, async () => {
    const pid = await postgresPid();
    process.kill(pid, signal);
    await waitFor('another server', async () => ![pid, NaN].includes(await postgresPid().catch(() => NaN)));
  });
  expect(headend.process.running).toBe(true);
});

test('commits that stall until well after the clock is held', async () => {
  const pool = createPool(await databaseUrl(), 1);
  const blocker = await pool.connect();
  onTestFinished(() => {
    blocker.release();
    return pool.end();
  });
  await simulator.json('PATCH', '/clock', { speed: 1800 });
  await waitForProgress(headend);
  await blocker.query('BEGIN; LOCK reading');
  await waitFor(
    'a commit to stall',
    async () => (await blocker.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount,
  );
  // The first instant of the next cycle: one more period has closed, and no meter's turn has come.
  const { now } = await simulator.json<{ now: string }>('PATCH', '/clock', { speed: 0 });
  await simulator.json('PATCH', '/clock', { advance: `${PERIOD_MS - (Date.parse(now) % PERIOD_MS)}ms` });
  await delay(STALL_MS);
  await blocker.query('COMMIT');
  await expectEveryPeriodOnce(headend, simulator);
});

describe('two collectors behind one api process', () => {
  let first: Server;
  let second: Server;
  const summary = () => headend.json<{ collectors: number; succeeded: number }>('GET', '/collection');

  beforeAll(async () => {
    await headend.stop();
    headend.args.push('--role', 'api');
    await headend.start();
    const DATABASE_URL = await databaseUrl();
    const options = { args: ['--role', 'collector'], env: { DATABASE_URL, SIMULATOR_URL: simulator.url } };
    first = await lab.headend(options);
    second = await lab.headend(options);
    await waitFor('two collectors', async () => (await summary()).collectors === 2);
  });

  test('keep one schedule: each meter is read once a cycle', async () => {
    const cycle = async () => {
      const { now } = await simulator.json<{ now: string }>('PATCH', '/clock', { advance: '15m' });
      await waitFor(`all to be read at ${now}`, async () => {
        const { items } = await headend.json<MeterPage>('GET', '/meters');
        return items.every(({ lastReadAt, caughtUp }) => lastReadAt === now && caughtUp);
      });
      return (await summary()).succeeded;
    };
    const before = await cycle();
    expect([await cycle(), await cycle(), await cycle()]).toEqual([before + 40, before + 80, before + 120]);
  });

  test('lose nothing to kill -9 of the one that has the lead', async () => {
    await expectNoLossAcross(headend, simulator, () => first.stop('SIGKILL'));
    expect((await summary()).collectors).toBe(1);
  });

  test('lose nothing when the one that has the lead freezes, and later goes on', async () => {
    await first.start();
    const { child } = second.process;
    onTestFinished(() => void child.kill('SIGCONT'));
    await expectNoLossAcross(headend, simulator, async () => {
      child.kill('SIGSTOP');
      await waitFor('its locks to be taken away', async () => (await summary()).collectors === 1);
    });
    await expectNoLossAcross(headend, simulator, async () => {
      child.kill('SIGCONT');
      await waitFor('it to be back', async () => (await summary()).collectors === 2);
    });
    expect((await second.stop()).code).toBe(0);
  });
});
