/** Every period is stored exactly once, whichever process dies during collection. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { BUSY_FLEET, expectNoLossAcross } from '../support/busy-fleet.js';
import { Lab, type Server, waitFor } from '../support/servers.js';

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

test('kill -9 of one of two collectors, the one that has the lead', async () => {
  await headend.stop();
  headend.args.push('--role', 'api');
  await headend.start();
  const DATABASE_URL = (await readFile(join(headend.dataDir, 'postgres.url'), 'utf8')).trim();
  const collector = () =>
    lab.headend({ args: ['--role', 'collector'], env: { DATABASE_URL, SIMULATOR_URL: simulator.url } });
  const collectors = async () =>
    (await headend.json<{ collectors: number }>('GET', '/collection')).collectors;
  const leader = await collector();
  const other = await collector();
  await waitFor('two collectors', async () => (await collectors()) === 2);
  await expectNoLossAcross(headend, simulator, () => leader.stop('SIGKILL'));
  expect(await collectors()).toBe(1);
  expect((await other.stop()).code).toBe(0);
});
