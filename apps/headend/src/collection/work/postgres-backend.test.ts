/** The queue's statements on many jobs, when PostgreSQL picks them to end a deadlock. */
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { MINUTE_MS } from '@app/core';
import type { Database } from '@app/db';
import { scratchDatabase } from '../../../../../libs/db/src/testing/scratch-database.js';
import { postgresBackend } from './postgres-backend.js';

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());

async function queueWithActiveJob(name: string) {
  const backend = postgresBackend(name, { connection: { connectionString: database.url, migrate: true } });
  onTestFinished(() => backend.close());
  await backend.waitUntilReady();
  await database.pool.query(
    `INSERT INTO bullmq.job (queue, id, seq, name, state, added_at_ms, lock_token, locked_until_ms)
     VALUES ($1, 'job', 1, 'read', 'active', 0, 'token', 1)`,
    [name],
  );
  const job = async () =>
    (await database.pool.query<object>('SELECT * FROM bullmq.job WHERE queue = $1', [name])).rows[0];
  return { backend, job };
}

/** Holds the rows until the statement waits for them, then asks for the table, which it gets only by the statement's rollback. */
async function inDeadlock<T>(statement: () => Promise<T>): Promise<T> {
  const rival = await database.pool.connect();
  onTestFinished(() => rival.release(true));
  await rival.query(`BEGIN; SET LOCAL deadlock_timeout = '20s'; SELECT FROM bullmq.job FOR UPDATE`);
  const [, result] = await Promise.all([
    rival.query(`
      DO $$ BEGIN
        WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid)))
        LOOP PERFORM pg_sleep(0.01); END LOOP;
      END $$;
      LOCK bullmq.job IN EXCLUSIVE MODE; COMMIT`),
    statement(),
  ]);
  return result;
}

it('locks are renewed in spite of a deadlock', async () => {
  const { backend, job } = await queueWithActiveJob('renewing');
  const earliestMs = Date.now() + MINUTE_MS;
  expect(await inDeadlock(() => backend.extendLocks(['job'], ['token'], MINUTE_MS))).toEqual([]);
  expect(await job()).toMatchObject({
    locked_until_ms: expect.toSatisfy((untilMs) => Number(untilMs) >= earliestMs) as unknown,
  });
});

it('stalled jobs are marked in spite of a deadlock', async () => {
  const { backend, job } = await queueWithActiveJob('stalling');
  await inDeadlock(() => backend.moveStalledJobsToWait());
  expect(await job()).toMatchObject({ stalled_marked: true });
});
