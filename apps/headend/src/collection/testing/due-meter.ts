/** A meter that has never been read, for tests. */
import type { DueMeter } from '../due-meter.js';

export function dueMeter(more: Partial<DueMeter> = {}): DueMeter {
  return {
    key: 1,
    id: '1',
    address: '1',
    passwordSealed: null,
    zone: 'UTC',
    group: 'default',
    dialect: null,
    expectedSerial: null,
    simulated: true,
    everyMs: 900_000,
    correctClockBeyondMs: null,
    version: 0,
    purgedUntilMs: null,
    request: null,
    lastAttemptMs: null,
    lastReadMs: null,
    lastReceivedMs: null,
    failures: 0,
    serial: null,
    driftMs: null,
    powerW: null,
    importKWh: null,
    exportKWh: null,
    firstPeriodEndMs: null,
    lastPeriodEndMs: null,
    watermarkMs: null,
    periodsStored: 0,
    periodsEstimated: 0,
    alarms: [],
    memory: null,
    ...more,
  };
}
