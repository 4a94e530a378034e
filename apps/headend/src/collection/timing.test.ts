/** When meters are read: turns, retries and overruns. */
import { describe, expect, it } from 'vitest';
import { DAY_MS, MINUTE_MS } from '@app/core';
import type { DueMeter } from './due-meter.js';
import { retryDelayMs } from './retry.js';
import { nextTurnMs } from './schedules.js';
import { readSettings } from './settings.js';
import { outcomeOf } from './store/outcome.js';
import { dueMeter } from './testing/due-meter.js';
import { emptyVisit } from './visit/visit.js';

const EVERY_MS = 15 * MINUTE_MS;
/** Meter 1 has its turn 0.618034 of the way through each cycle. */
const TURN_MS = 556_230;

function nextAfter(atMs: number, code: string | undefined, meter: Partial<DueMeter> = {}, steadySinceMs = 0) {
  const now = { earliestMs: atMs, latestMs: atMs, epoch: 1 };
  const ending = code === undefined ? { caughtUp: true } : { failure: { code, message: '' } };
  const visit = { ...emptyVisit(dueMeter(meter), now), ...ending };
  return outcomeOf(visit, { now, steadySinceMs, stored: undefined, settings: readSettings({}), chance: 0 })
    .next;
}

describe('turns', () => {
  it('come once in each cycle, at the same place', () => {
    expect([0, TURN_MS - 1, TURN_MS].map((ms) => nextTurnMs(1, EVERY_MS, ms))).toEqual([
      TURN_MS,
      TURN_MS,
      TURN_MS + EVERY_MS,
    ]);
  });

  it('are spread evenly over the cycle', () => {
    const minutes = Array.from({ length: 1500 }, (_, key) =>
      Math.floor(nextTurnMs(key + 1, EVERY_MS, 0) / MINUTE_MS),
    );
    for (let minute = 0; minute < 15; minute++)
      expect(Math.abs(minutes.filter((other) => other === minute).length - 100)).toBeLessThanOrEqual(3);
  });

  it('that were overrun merge into one, and are counted', () => {
    expect(nextAfter(TURN_MS + 4 * EVERY_MS + 5, undefined, { lastAttemptMs: TURN_MS })).toMatchObject({
      simulatedMs: TURN_MS + 5 * EVERY_MS,
      wallMs: null,
      cycle: { merged: 3, lagMs: 3 * EVERY_MS + 5 },
    });
  });

  it('that the simulator jumped over are no overrun', () => {
    expect(nextAfter(DAY_MS, undefined, { lastAttemptMs: TURN_MS }, DAY_MS).cycle).toMatchObject({
      merged: 0,
      lagMs: 0,
    });
  });
});

describe('retries', () => {
  it.each([
    ['bad-check', 100, 900_000],
    ['no-reply', 1000, 900_000],
    ['connect-failed', 500, 30_000],
  ])('after %s double from %i ms to %i ms, less up to half by chance', (code, firstMs, longestMs) => {
    const delays = [1, 2, 3, 5000].map((failures) => retryDelayMs(code, failures, 1));
    expect(delays).toEqual([firstMs, 2 * firstMs, 4 * firstMs, longestMs]);
    expect(retryDelayMs(code, 1, 0)).toBe(firstMs / 2);
  });

  it('go by the wall, and leave the turn as it is', () => {
    const beforeMs = Date.now();
    const { wallMs, simulatedMs } = nextAfter(1000, 'no-reply', { failures: 2 });
    expect(wallMs).toBeGreaterThanOrEqual(beforeMs + 2000);
    expect(wallMs).toBeLessThanOrEqual(Date.now() + 2000);
    expect(simulatedMs).toBe(TURN_MS);
  });

  it.each([1000, TURN_MS, EVERY_MS - 1])('of a password refused at %i ms wait for the next cycle', (atMs) => {
    expect(nextAfter(atMs, 'password-refused')).toMatchObject({
      simulatedMs: EVERY_MS + TURN_MS,
      wallMs: null,
    });
    expect(nextAfter(atMs, 'password-refused', { simulated: false }).wallMs).toBe(EVERY_MS + TURN_MS);
  });

  it.each([
    [undefined, 'done'],
    ['bad-check', 'waiting'],
    ['no-reply', 'failed'],
    ['password-refused', 'failed'],
  ])('of a read on demand: after %s it is %s', (code, state) => {
    expect(nextAfter(0, code, { request: { id: 1, triesLeft: 4, range: null } }).request?.state).toBe(state);
  });

  it.each(['password-refused', 'password-nak', 'unchecked', 'serial-not-allowed'])(
    'of a real meter end at the first %s, however many tries a catch-up has left',
    (code) => {
      const request = { id: 1, triesLeft: 12, range: null };
      expect(nextAfter(1000, code, { request, simulated: false })).toMatchObject({
        wallMs: EVERY_MS + TURN_MS,
        request: { state: 'failed' },
      });
    },
  );

  it("of a simulated meter go on through a catch-up's cycles, since a fault may refuse one session", () => {
    const request = { id: 1, triesLeft: 12, range: null };
    expect(nextAfter(0, 'password-refused', { request }).request).toMatchObject({
      state: 'waiting',
      triesLeft: 8,
    });
  });

  it("take a simulated meter's NAK to its password for the line fault that it is", () => {
    const next = nextAfter(0, 'password-nak', { request: { id: 1, triesLeft: 4, range: null } });
    expect(next).toMatchObject({ simulatedMs: TURN_MS, request: { state: 'waiting', triesLeft: 3 } });
    expect(next.wallMs).toBeTypeOf('number');
  });
});

it.each([
  ['MAX_CONNECTIONS', '1.5', 'a whole number from 1 to 1000000'],
  ['CONNECTS_PER_SECOND', 'fast', 'a number from 0.1 to 1000000'],
  ['BACKFILL_WINDOW', '5m', 'a duration of at least 1h'],
  ['KEEP_PERIODS', 'never', 'a duration or the word forever'],
])('the setting %s=%s is refused with advice', (name, value, advice) => {
  expect(() => readSettings({ [`FLAGFLEET_${name}`]: value })).toThrow(
    `FLAGFLEET_${name} is "${value}"; use ${advice}`,
  );
});
