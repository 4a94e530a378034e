/** Adds the periods that come and go to their groups' roll-ups. */
import { MINUTE_MS } from '@app/core';
import type { Queryable } from '@app/db';
import { kWhOf, type Period } from '../../validation/period.js';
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

/** The usual values are summed here, which spares the database most rows. All others are left to it. */
export class Totals {
  private readonly shares: Share[] = [];
  /** By group, and by the minute of the end: a small integer is a far quicker key than milliseconds. */
  private readonly groups = new Map<string, Map<number, Share<number>>>();

  change(group: string, added: readonly Period[], removed: readonly Period[]): void {
    const { shares } = this;
    const sums = this.groups.get(group) ?? new Map<number, Share<number>>();
    this.groups.set(group, sums);
    for (const period of removed) shares.push(shareOf(group, period, -1));
    for (const period of added) {
      const { endMs, minutes } = period;
      const key = (endMs / MINUTE_MS) | 0;
      const imported = wattHoursOf(period.importKWh);
      const exported = wattHoursOf(period.exportKWh);
      let sum = sums.get(key);
      if (imported < 0 || exported < 0 || (sum && (sum.minutes !== minutes || sum.endMs !== endMs))) {
        shares.push(shareOf(group, period, 1));
        continue;
      }
      if (!sum) {
        sums.set(key, (sum = { group, endMs, minutes, periods: 0, estimated: 0, imported: 0, exported: 0 }));
        shares.push(sum);
      }
      sum.periods++;
      if (period.quality === 'estimated') sum.estimated++;
      sum.imported += imported;
      sum.exported += exported;
    }
  }

  async store(client: Queryable): Promise<void> {
    await addShares(client, this.shares);
  }
}

/** Eight digits, the point and three places: few enough that a batch's sum is exact in a double. */
const MAX_USUAL_LENGTH = 12;

/** Negative unless it is a usual value: not negative, and with exactly three places. */
function wattHoursOf(kWh: string | null): number {
  const usual = kWh !== null && kWh.length <= MAX_USUAL_LENGTH && kWh.at(-4) === '.';
  return usual ? Math.round(kWhOf(kWh) * 1000) : -1;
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
