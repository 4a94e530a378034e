/** Which jobs go on the queue, and from which process. */
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { HOUR_MS, MINUTE_MS } from '@app/core';
import type { Database } from '@app/db';
import { createLogger } from '@app/server';
import { scratchDatabase } from '../../../../../libs/db/src/testing/scratch-database.js';
import { Clock } from '../../clock/clock.js';
import { Dispatcher } from './dispatcher.js';
import { type EndpointJob, PRIORITY } from './job-queue.js';
import { Locks } from './locks.js';

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());
beforeEach(() => database.pool.query('TRUNCATE meter, meter_due, schedule CASCADE'));

function newProcess() {
  const locks = new Locks(database.url, true);
  const jobs: EndpointJob[] = [];
  const queue = { add: (added: readonly EndpointJob[]) => Promise.resolve(void jobs.push(...added)) };
  const dispatcher = new Dispatcher(database.pool, locks, queue, new Clock({ logger: createLogger('test') }));
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= locks.close());
  onTestFinished(close);
  return { locks, close, tick: () => dispatcher.tick().then(() => jobs.splice(0)) };
}

async function addMeter(endpoint: string, dueInMs: number, errorCode?: string): Promise<void> {
  const state = { create: { countedGroup: 'default', errorCode } };
  const { key } = await database.prisma.meter.create({
    data: { id: endpoint, address: '1', endpoint, state },
  });
  const wallAt = new Date(Date.now() + dueInMs);
  await database.prisma.meterDue.create({
    data: { meterKey: key, endpoint, wallAt, failing: errorCode !== undefined },
  });
}

const endpointsOf = (jobs: EndpointJob[]) => jobs.map(({ endpoint }) => endpoint);

it('only one process dispatches, and another goes on with its schedule when it ends', async () => {
  const [first, second] = [newProcess(), newProcess()];
  await first.tick();
  await addMeter('due', -1);
  await addMeter('later', 10 * MINUTE_MS);
  expect(await second.tick()).toEqual([]);
  expect(endpointsOf(await first.tick())).toEqual(['due']);
  await first.close();
  await expect.poll(async () => endpointsOf(await second.tick()), { timeout: 60_000 }).toEqual(['due']);
});

it('a start reads every meter, except one that refused its password', async () => {
  await addMeter('healthy', 10 * MINUTE_MS);
  await addMeter('silent', 10 * MINUTE_MS, 'no-reply');
  await addMeter('locked', 25 * MINUTE_MS, 'password-refused');
  expect(endpointsOf(await newProcess().tick())).toEqual(['healthy', 'silent']);
});

it('a shorter schedule takes effect at once', async () => {
  await database.prisma.schedule.create({ data: { group: '', everyMs: 2 * HOUR_MS } });
  const { tick } = newProcess();
  await tick();
  await addMeter('waiting', HOUR_MS);
  expect(await tick()).toEqual([]);
  await database.prisma.schedule.create({ data: { group: 'default', everyMs: MINUTE_MS } });
  expect(endpointsOf(await tick())).toEqual(['waiting']);
});

it('an endpoint that is being read gets no further job', async () => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  for (const name of names) await addMeter(name, -1);
  const reader = newProcess();
  for (const name of names.slice(1)) await reader.locks.tryLock(`endpoint ${name}`);
  expect(endpointsOf(await newProcess().tick())).toEqual(['a']);
});

it('failing endpoints come last, but for the longest waiting: one to four healthy ones', async () => {
  const { tick } = newProcess();
  await tick();
  for (let i = 1; i <= 8; i++) await addMeter(`healthy ${i}`, -1);
  for (let i = 1; i <= 4; i++) await addMeter(`failing ${i}`, -i * MINUTE_MS, 'no-reply');
  expect((await tick()).slice(8)).toEqual([
    { endpoint: 'failing 4', priority: PRIORITY.healthy },
    { endpoint: 'failing 3', priority: PRIORITY.healthy },
    { endpoint: 'failing 2', priority: PRIORITY.failing },
    { endpoint: 'failing 1', priority: PRIORITY.failing },
  ]);
});
