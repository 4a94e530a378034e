/** The stated limits of a scenario, and of changes to a running fleet. */
import { DAY_MS } from '@app/core';

export const LIMITS = {
  scenarioBytes: 4 * 1024 * 1024,
  meters: 10_000_000,
  groups: 1000,
  gateways: 10_000,
  namedMeters: 10_000,
  faults: 1000,
  events: 10_000,
  loadChanges: 10_000,
  stages: 100,
  speed: 100_000,
  historyMs: 400 * DAY_MS,
  advanceMs: 400 * DAY_MS,
  /** The longest cycle that a head-end accepts. */
  collectEveryMs: 366 * DAY_MS,
  /** The meter's clock has a two-digit year. */
  earliestMs: Date.UTC(2000, 0, 2),
  latestMs: Date.UTC(2099, 11, 30),
} as const;
