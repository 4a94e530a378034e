/** When a meter is tried again after each kind of failure. Its next turn on the schedule comes in any case. */
import { MINUTE_MS, SECOND_MS } from '@app/core';

interface Policy {
  /** Wall time. It doubles with each failure in a row, up to the longest. */
  firstMs: number;
  longestMs: number;
  /** What it takes of a read on demand's tries. */
  cost: number;
}

export const TRIES_PER_CYCLE = 4;

/** The meter is there and the line was bad: trying again is cheap, and likely to work. */
const GARBLED: Policy = { firstMs: 100, longestMs: 15 * MINUTE_MS, cost: 1 };
/** Another try could lock the meter, or cannot end differently. */
const HOPELESS: Policy = { firstMs: Infinity, longestMs: Infinity, cost: TRIES_PER_CYCLE };

const POLICIES: Record<string, Policy> = {
  'no-reply': { firstMs: SECOND_MS, longestMs: 15 * MINUTE_MS, cost: TRIES_PER_CYCLE },
  'connect-failed': { firstMs: 500, longestMs: 30 * SECOND_MS, cost: 2 },
  'out-of-sockets': { firstMs: SECOND_MS, longestMs: 30 * SECOND_MS, cost: 1 },
  'error-reply': { ...GARBLED, firstMs: 250 },
  'password-refused': HOPELESS,
  'password-nak': HOPELESS,
  unchecked: HOPELESS,
  'serial-not-allowed': HOPELESS,
};

export const NOT_RETRIED = Object.keys(POLICIES).filter((code) => POLICIES[code] === HOPELESS);

/** The code whose policy applies. A simulated meter keeps to the standard, so its NAK is always the line's doing. */
export function retriedAs(code: string, simulated: boolean): string {
  return simulated && code === 'password-nak' ? 'nak' : code;
}

/** Infinity if it is not tried before the next cycle. `chance` in [0, 1) keeps meters that failed together apart. */
export function retryDelayMs(code: string, failures: number, chance: number): number {
  const { firstMs, longestMs } = POLICIES[code] ?? GARBLED;
  return Math.min(firstMs * 2 ** (failures - 1), longestMs) * (0.5 + chance / 2);
}

export function triesUsedBy(code: string): number {
  return (POLICIES[code] ?? GARBLED).cost;
}
