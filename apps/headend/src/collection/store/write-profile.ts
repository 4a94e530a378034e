/** Writes periods, their other versions, gaps and the groups' roll-ups. */
import { CopyRows, type Queryable } from '@app/db';
import type { Gap } from '../../validation/gaps.js';
import type { Period } from '../../validation/period.js';
import type { Range } from '../visit/plan.js';
import type { Outcome } from './outcome.js';
import { insertInto, statement } from './statement.js';
import { Totals } from './write-totals.js';

const PERIOD_COLUMNS = ['meter_key', 'end_at', 'minutes', 'status', 'quality', 'import_kwh', 'export_kwh'];

export async function writeProfiles(client: Queryable, outcomes: readonly Outcome[]): Promise<void> {
  const periods = new CopyRows('period', PERIOD_COLUMNS);
  const totals = new Totals();
  const removals = [];
  const versions = [];
  const reviews = [];
  const gaps = [];
  for (const { meter, profile, visit } of outcomes) {
    if (!profile) continue;
    const added = profile.added.unpack();
    addRows(periods, meter.key, added);
    totals.change(meter.group, added, profile.removed);
    for (const { endMs } of profile.removed) removals.push({ key: meter.key, endMs });
    for (const version of profile.versions)
      versions.push({ key: meter.key, wallMs: visit.startedWallMs, ...version });
    for (const gap of profile.gaps) gaps.push({ key: meter.key, ...gap });
    if (profile.reviewed) reviews.push({ key: meter.key, ...profile.reviewed });
  }
  await insertVersions(client, versions);
  await deleteGaps(client, reviews);
  await insertGaps(client, gaps);
  await deletePeriods(client, removals);
  await periods.store(client);
  await totals.store(client);
}

function addRows(rows: CopyRows, meterKey: number, periods: readonly Period[]): void {
  for (const { endMs, minutes, status, quality, importKWh, exportKWh } of periods) {
    rows.row().int(meterKey).time(endMs).smallint(minutes).int(status);
    rows.label(quality).numeric(importKWh).numeric(exportKWh);
  }
}

const deletePeriods = statement<{ key: number; endMs: number }>(
  'delete-periods',
  { meter_key: ['int', (row) => row.key], end_at: ['time', (row) => row.endMs] },
  ({ source }) =>
    `DELETE FROM period p USING ${source} WHERE p.meter_key = incoming.meter_key AND p.end_at = incoming.end_at`,
);

const insertVersions = statement<{ key: number; wallMs: number; period: Period; reason: string }>(
  'insert-versions',
  {
    meter_key: ['int', (row) => row.key],
    end_at: ['time', (row) => row.period.endMs],
    received_at: ['time', (row) => row.wallMs],
    reason: ['text', (row) => row.reason],
    status: ['int', (row) => row.period.status],
    import_kwh: ['numeric', (row) => row.period.importKWh],
    export_kwh: ['numeric', (row) => row.period.exportKWh],
  },
  insertInto(
    'period_version',
    `WHERE NOT EXISTS (
       SELECT FROM period_version v WHERE v.meter_key = incoming.meter_key AND v.end_at = incoming.end_at
         AND (v.status, v.import_kwh, v.export_kwh)
           IS NOT DISTINCT FROM (incoming.status, incoming.import_kwh, incoming.export_kwh))
     ON CONFLICT DO NOTHING`,
  ),
);

const deleteGaps = statement<Range & { key: number }>(
  'delete-gaps',
  { key: ['int', (row) => row.key], low: ['time', (row) => row.fromMs], high: ['time', (row) => row.toMs] },
  ({ source }) =>
    `DELETE FROM gap USING ${source} WHERE meter_key = key AND from_at >= low AND from_at < high`,
);

const insertGaps = statement<Gap & { key: number }>(
  'insert-gaps',
  {
    meter_key: ['int', (row) => row.key],
    from_at: ['time', (row) => row.fromMs],
    to_at: ['time', (row) => row.toMs],
    cause: ['text', (row) => row.cause],
  },
  insertInto(
    'gap',
    'ON CONFLICT (meter_key, from_at) DO UPDATE SET to_at = excluded.to_at, cause = excluded.cause',
  ),
);
