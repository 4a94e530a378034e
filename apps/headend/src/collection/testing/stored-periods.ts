/** What visits have left of a scripted meter's periods. */
import { expect } from 'vitest';
import type { Database } from '@app/db';
import type { Bench } from './bench.js';

/** In kWh, with `~` before an estimate. The meter's counts and the group's roll-up must agree with them. */
export async function storedPeriods(database: Database, meter: Bench): Promise<string[]> {
  const rows = await database.prisma.period.findMany({
    where: { meterKey: meter.key },
    orderBy: { end: 'asc' },
  });
  const { group, periodsStored, periodsEstimated } = await meter.state();
  const sums = await database.prisma.groupPeriod.findMany({ where: { group }, orderBy: { end: 'asc' } });
  const periods = rows.map(({ importKWh, quality }) => ({
    kWh: Number(importKWh),
    estimated: Number(quality === 'estimated'),
  }));
  expect(sums.map(({ importKWh, estimated }) => ({ kWh: Number(importKWh), estimated }))).toEqual(periods);
  const estimates = periods.filter(({ estimated }) => estimated).length;
  expect([periodsStored, periodsEstimated]).toEqual([rows.length - estimates, estimates]);
  return periods.map(({ kWh, estimated }) => `${estimated ? '~' : ''}${kWh}`);
}
