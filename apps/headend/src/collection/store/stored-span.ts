/** Loads what is stored around a visit's periods, for the few visits that do more than append. */
import { epochMs, type Queryable } from '@app/db';
import { LIKE_DAYS_MS } from '../../validation/estimate.js';
import type { Gap } from '../../validation/gaps.js';
import type { Period } from '../../validation/period.js';
import type { Range } from '../visit/plan.js';
import type { Visit } from '../visit/visit.js';

export interface StoredSpan {
  /** Oldest first, out to the meter's own nearest period on each side. */
  readonly periods: Period[];
  readonly lost: Gap[];
}

const SPAN = `
  WITH span AS (SELECT
    coalesce((SELECT max(end_at) FROM period WHERE meter_key = $1 AND end_at <= $2 AND quality <> 'estimated'), $2) AS low,
    coalesce((SELECT min(end_at) FROM period WHERE meter_key = $1 AND end_at > $3 AND quality <> 'estimated'), $3) AS high)
  SELECT
    (SELECT coalesce(json_agg(json_build_object(
        'endMs', ${epochMs('end_at')}, 'minutes', minutes, 'status', status, 'quality', quality,
        'importKWh', import_kwh::text, 'exportKWh', export_kwh::text) ORDER BY end_at), '[]')
      FROM period WHERE meter_key = $1 AND end_at BETWEEN low - $4::interval AND high) AS periods,
    (SELECT coalesce(json_agg(json_build_object(
        'fromMs', ${epochMs('from_at')}, 'toMs', ${epochMs('to_at')}, 'cause', cause)), '[]')
      FROM gap WHERE meter_key = $1 AND from_at < high AND cause = 'lost') AS lost
  FROM span`;

/** Undefined if nothing stored can be touched. `distrust` loads it even if the meter's state says so. */
export async function loadSpan(
  database: Queryable,
  visit: Visit,
  distrust: boolean,
): Promise<StoredSpan | undefined> {
  const { key, lastPeriodEndMs } = visit.meter;
  if (lastPeriodEndMs === null && !distrust) return undefined;
  const hull = hullOf(visit);
  if (!hull || (!distrust && visit.asked.length === 0 && hull.fromMs >= (lastPeriodEndMs ?? 0)))
    return undefined;
  const marginMs = visit.asked.some(({ settles }) => settles) ? LIKE_DAYS_MS : 0;
  const values = [key, new Date(hull.fromMs), new Date(hull.toMs), `${marginMs} ms`];
  const { rows } = await database.query<StoredSpan>({ name: 'span', text: SPAN, values });
  return rows[0];
}

function hullOf({ periods, asked }: Visit): Range | undefined {
  let { fromMs, toMs } = periods.hull ?? { fromMs: Infinity, toMs: -Infinity };
  for (const range of asked) [fromMs, toMs] = [Math.min(fromMs, range.fromMs), Math.max(toMs, range.toMs)];
  return fromMs <= toMs ? { fromMs, toMs } : undefined;
}
