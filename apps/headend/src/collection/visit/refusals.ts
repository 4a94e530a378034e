/** A meter that has never given an archive may just not have one. One that has given it, and now refuses, is failing. */
import { FlagError } from '@app/flag';

/** After this many refusals in a row, a meter is taken not to have what was asked for. */
export const MAX_REFUSALS = 8;
/** In place of a count, once the meter has given the archive. */
export const GIVEN = -1;

/** The session outlives these errors. */
export function isRefusal(error: unknown): error is FlagError {
  return error instanceof FlagError && (error.code === 'error-reply' || error.code === 'bad-data');
}

export function afterRefusal(count = 0): number {
  return count === GIVEN ? GIVEN : Math.min(count + 1, MAX_REFUSALS + 1);
}

export function isLacking(count = 0): boolean {
  return count > MAX_REFUSALS;
}
