/** Adds the periods that come and go to their groups' roll-ups. */
import type { Queryable } from '@app/db';
import type { Period } from '../../validation/period.js';
import type { Outcome } from './outcome.js';
import { statement } from './statement.js';

/** What some periods of one group, end and length add. Energy is in Wh as a number, and in kWh as text. */
interface Share<Energy = number | string | null> {
  readonly group: string;
  readonly endMs: number;
  readonly minutes: number;
  periods: number;
  estimated: number;
  imported: Energy;
  exported: Energy;
}

/** Whole watt-hours, few enough that a batch's sum is exact in a double. */
const WATT_HOURS = /^\d{1,8}\.\d{3}$/;

/** The usual values are summed here, which spares the database most rows. All others are left to it. */
export async function writeTotals(client: Queryable, outcomes: readonly Outcome[]): Promise<void> {
  const shares: Share[] = [];
  const groups = new Map<string, Map<number, Share<number>>>();
  for (const { meter, profile } of outcomes) {
    if (!profile) continue;
    const { group } = meter;
    const sums = groups.get(group) ?? new Map<number, Share<number>>();
    groups.set(group, sums);
    for (const period of profile.removed) shares.push(shareOf(group, period, -1));
    for (const period of profile.added) {
      const { endMs, minutes, importKWh, exportKWh } = period;
      let sum = sums.get(endMs);
      if (!isWattHours(importKWh) || !isWattHours(exportKWh) || (sum && sum.minutes !== minutes)) {
        shares.push(shareOf(group, period, 1));
        continue;
      }
      if (!sum) {
        sums.set(
          endMs,
          (sum = { group, endMs, minutes, periods: 0, estimated: 0, imported: 0, exported: 0 }),
        );
        shares.push(sum);
      }
      sum.periods++;
      if (period.quality === 'estimated') sum.estimated++;
      sum.imported += Math.round(Number(importKWh) * 1000);
      sum.exported += Math.round(Number(exportKWh) * 1000);
    }
  }
  await addShares(client, shares);
}

function isWattHours(kWh: string | null): boolean {
  return kWh !== null && WATT_HOURS.test(kWh);
}

function shareOf(group: string, period: Period, sign: 1 | -1): Share {
  const signed = (kWh: string | null) => (kWh === null || sign === 1 ? kWh : `-${kWh}`.replace('--', ''));
  return {
    group,
    endMs: period.endMs,
    minutes: period.minutes,
    periods: sign,
    estimated: period.quality === 'estimated' ? sign : 0,
    imported: signed(period.importKWh),
    exported: signed(period.exportKWh),
  };
}

const inKWh = (energy: Share['imported']) => (typeof energy === 'number' ? `${energy}e-3` : energy);

/** Every collector takes the roll-ups' locks in the order of their key, so none can wait for another in a ring. */
const addShares = statement<Share>(
  'add-shares',
  {
    end_at: ['time', (row) => row.endMs],
    group_name: ['text', (row) => row.group],
    minutes: ['int', (row) => row.minutes],
    periods: ['int', (row) => row.periods],
    estimated: ['int', (row) => row.estimated],
    import_kwh: ['numeric', (row) => inKWh(row.imported)],
    export_kwh: ['numeric', (row) => inKWh(row.exported)],
  },
  ({ names, source }) => `
    INSERT INTO group_period AS sums (${names})
    SELECT end_at, group_name, minutes, sum(periods), sum(estimated), coalesce(sum(import_kwh), 0), coalesce(sum(export_kwh), 0)
    FROM ${source} GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
    ON CONFLICT (end_at, group_name, minutes) DO UPDATE SET
      periods = sums.periods + excluded.periods, estimated = sums.estimated + excluded.estimated,
      import_kwh = sums.import_kwh + excluded.import_kwh, export_kwh = sums.export_kwh + excluded.export_kwh`,
);
