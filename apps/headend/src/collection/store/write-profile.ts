/** Writes periods, their other versions, gaps and the groups' roll-ups. */
import type { Queryable } from '@app/db';
import type { Gap } from '../../validation/gaps.js';
import type { Period } from '../../validation/period.js';
import type { DueMeter } from '../due-meter.js';
import type { Range } from '../visit/plan.js';
import type { Outcome } from './outcome.js';
import { insertInto, statement } from './statement.js';

interface PeriodChange {
  meter: DueMeter;
  period: Period;
  /** 1 for a row that comes, -1 for one that goes. */
  sign: number;
}

export async function writeProfiles(client: Queryable, outcomes: readonly Outcome[]): Promise<void> {
  const changes: PeriodChange[] = [];
  const removals: PeriodChange[] = [];
  const versions = [];
  const reviews = [];
  const gaps = [];
  for (const { meter, profile, visit } of outcomes) {
    if (!profile) continue;
    for (const period of profile.added) changes.push({ meter, period, sign: 1 });
    for (const period of profile.removed) removals.push({ meter, period, sign: -1 });
    for (const version of profile.versions)
      versions.push({ key: meter.key, wallMs: visit.startedWallMs, ...version });
    for (const gap of profile.gaps) gaps.push({ key: meter.key, ...gap });
    if (profile.reviewed) reviews.push({ key: meter.key, ...profile.reviewed });
  }
  await insertVersions(client, versions);
  await deleteGaps(client, reviews);
  await insertGaps(client, gaps);
  await deletePeriods(client, removals);
  await insertPeriods(client, changes.concat(removals));
}

const deletePeriods = statement<PeriodChange>(
  'delete-periods',
  { meter_key: ['int', (row) => row.meter.key], end_at: ['time', (row) => row.period.endMs] },
  ({ source }) =>
    `DELETE FROM period p USING ${source} WHERE p.meter_key = incoming.meter_key AND p.end_at = incoming.end_at`,
);

/** Every collector takes the roll-ups' locks in the order of their key, so none can wait for another in a ring. */
const insertPeriods = statement<PeriodChange>(
  'insert-periods',
  {
    meter_key: ['int', (row) => row.meter.key],
    group_name: ['text', (row) => row.meter.group],
    sign: ['int', (row) => row.sign],
    end_at: ['time', (row) => row.period.endMs],
    minutes: ['int', (row) => row.period.minutes],
    status: ['int', (row) => row.period.status],
    quality: ['text', (row) => row.period.quality],
    import_kwh: ['numeric', (row) => row.period.importKWh],
    export_kwh: ['numeric', (row) => row.period.exportKWh],
  },
  ({ source }) => `
    WITH changes AS (SELECT * FROM ${source}),
    stored AS (
      INSERT INTO period (meter_key, end_at, minutes, status, quality, import_kwh, export_kwh)
      SELECT meter_key, end_at, minutes, status, quality::quality, import_kwh, export_kwh FROM changes WHERE sign = 1
      RETURNING 1)
    INSERT INTO group_period AS sums (end_at, group_name, minutes, periods, estimated, import_kwh, export_kwh)
    SELECT end_at, group_name, minutes, sum(sign), coalesce(sum(sign) FILTER (WHERE quality = 'estimated'), 0),
      coalesce(sum(CASE sign WHEN 1 THEN import_kwh ELSE -import_kwh END), 0),
      coalesce(sum(CASE sign WHEN 1 THEN export_kwh ELSE -export_kwh END), 0)
    -- Counting makes the insert run first, so that the roll-ups are not locked while it does.
    FROM changes WHERE (SELECT count(*) FROM stored) >= 0
    GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
    ON CONFLICT (end_at, group_name, minutes) DO UPDATE SET
      periods = sums.periods + excluded.periods, estimated = sums.estimated + excluded.estimated,
      import_kwh = sums.import_kwh + excluded.import_kwh, export_kwh = sums.export_kwh + excluded.export_kwh`,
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
