/** Which stored turns are found out of date, whenever they were stored. */
import { afterAll, afterEach, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@app/core';
import type { Database } from '@app/db';
import { scratchDatabase } from '../../../../../libs/db/src/testing/scratch-database.js';
import { Sweeper } from './sweeper.js';

const NOON_MS = Date.UTC(2026, 2, 10, 12);
const at = (minutes: number) => new Date(NOON_MS + minutes * MINUTE_MS);

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());
beforeEach(async () => {
  await database.pool.query('TRUNCATE meter, meter_due, schedule CASCADE');
  vi.useFakeTimers({ toFake: ['performance'] });
});
afterEach(() => vi.useRealTimers());

function newLeader() {
  let clock = { nowMs: NOON_MS, speed: 1, reachable: true, epoch: 0 };
  const sweeper = new Sweeper(database.pool, {
    moment: () => ({ earliestMs: clock.nowMs, latestMs: clock.nowMs, epoch: clock.epoch }),
    simulator: () => clock,
  });
  return {
    /** The clock has changed, to so many minutes past noon. */
    sees(minutes: number, speed: number, reachable = true) {
      clock = { nowMs: at(minutes).getTime(), speed, reachable, epoch: clock.epoch + 1 };
      return sweeper.sweep();
    },
    async waits(seconds: number) {
      for (let second = 0; second < seconds; second++) {
        vi.advanceTimersByTime(1000);
        await sweeper.sweep();
      }
    },
  };
}

/** What a visit leaves behind, in minutes past noon. */
async function storeVisit(id: string, read: number, turn: number, errorCode?: string): Promise<void> {
  const state = { create: { countedGroup: 'default', lastAttemptAt: at(read), errorCode } };
  const data = { id, address: id, endpoint: 'e', simulated: true, state };
  const { key } = await database.prisma.meter.create({ data });
  await database.prisma.meterDue.create({ data: { meterKey: key, endpoint: 'e', simulatedAt: at(turn) } });
}

async function madeDue(): Promise<string[]> {
  const sql = 'SELECT id FROM meter JOIN meter_due ON key = meter_key WHERE wall_at <= now() ORDER BY key';
  return (await database.pool.query<{ id: string }>(sql)).rows.map(({ id }) => id);
}

it('a held clock has every meter read that was not read since it stopped', async () => {
  const leader = newLeader();
  await leader.sees(0, 60);
  await storeVisit('last cycle', -5, 10);
  await storeVisit('this cycle', 1, 16);
  await storeVisit('since', 3, 18);
  await storeVisit('refused', 1, 16, 'password-refused');
  await leader.sees(3, 0);
  expect(await madeDue()).toEqual(['last cycle', 'this cycle']);
});

it('a visit that commits ten minutes after the clock was held is found within ten seconds', async () => {
  const leader = newLeader();
  await leader.sees(0, 60);
  await leader.sees(3, 0);
  await leader.waits(600);
  await storeVisit('late', -5, 10);
  await leader.waits(10);
  expect(await madeDue()).toEqual(['late']);
});

it('so is one that stores a turn of a schedule which has since been shortened', async () => {
  await database.prisma.schedule.create({ data: { group: '', everyMs: DAY_MS } });
  const leader = newLeader();
  await leader.sees(0, 1);
  await database.prisma.schedule.updateMany({ data: { everyMs: HOUR_MS } });
  await leader.waits(600);
  await storeVisit('daily', 0, 20 * 60);
  await storeVisit('hourly', 0, 50);
  await leader.waits(10);
  expect(await madeDue()).toEqual(['daily']);
});

it('a step of a held clock within the cycle has nothing read', async () => {
  const leader = newLeader();
  await leader.sees(3, 0);
  await storeVisit('read', 3, 18);
  await leader.sees(5, 0);
  await leader.waits(30);
  expect(await madeDue()).toEqual([]);
});

it('a simulator that is away does not count as held, and hides no later stop', async () => {
  const leader = newLeader();
  await leader.sees(0, 60);
  await storeVisit('before', -5, 10);
  await leader.sees(1, 0, false);
  expect(await madeDue()).toEqual([]);
  await storeVisit('meanwhile', 2, 17);
  await leader.sees(3, 0);
  expect(await madeDue()).toEqual(['before', 'meanwhile']);
});

it('a leader that takes over at a held clock finishes what the last one left', async () => {
  await storeVisit('before the stop', 1, 16);
  await storeVisit('since', 3, 18);
  await newLeader().sees(3, 0);
  expect(await madeDue()).toEqual(['before the stop']);
});
