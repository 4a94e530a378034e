/** BullMQ's PostgreSQL backend, made to survive the deadlock between two of its own statements. */
import { createPostgresBackend } from 'bullmq';
import { codeOf } from '@app/core';

const DEADLOCK = '40P01';
const TRIES = 3;

/**
 * Renewing locks and looking for stalled jobs both update many active jobs, in no fixed order, and maybe from different
 * processes. When they meet, PostgreSQL rolls one back after a second, and that one is run again.
 */
export const postgresBackend: typeof createPostgresBackend = (...options) => {
  const backend = createPostgresBackend(...options);
  backend.extendLocks = againAfterDeadlock(backend.extendLocks.bind(backend));
  backend.moveStalledJobsToWait = againAfterDeadlock(backend.moveStalledJobsToWait.bind(backend));
  return backend;
};

function againAfterDeadlock<Args extends unknown[], Result>(run: (...args: Args) => Promise<Result>) {
  return async (...args: Args): Promise<Result> => {
    for (let tries = 1; ; tries++) {
      try {
        return await run(...args);
      } catch (error) {
        if (codeOf(error) !== DEADLOCK || tries === TRIES) throw error;
      }
    }
  };
}
