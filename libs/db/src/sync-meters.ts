/** Brings collection's tables into line with the registry. */
import type { Queryable } from './pool.js';

/**
 * Call it in the transaction that added, changed or retired these meters. Those in service are due at once.
 * It takes locks in the order that collectors do: states by key, then roll-ups by key.
 */
export async function syncMeters(client: Queryable, meterKeys: readonly number[]): Promise<void> {
  for (const sql of STEPS) await client.query(sql, [`{${meterKeys.join(',')}}`]);
}

const GIVEN = 'unnest($1::int[]) AS given(key) JOIN meter m USING (key)';

const STEPS = [
  `INSERT INTO meter_state (meter_key, counted_group)
   SELECT key, group_name FROM ${GIVEN} ORDER BY key
   ON CONFLICT (meter_key) DO UPDATE SET version = meter_state.version + 1`,

  `INSERT INTO meter_due (meter_key, endpoint, wall_at)
   SELECT key, endpoint, 'epoch' FROM ${GIVEN} WHERE retired_at IS NULL
   ON CONFLICT (meter_key) DO UPDATE
   SET endpoint = excluded.endpoint, wall_at = excluded.wall_at, simulated_at = NULL, failing = false`,

  `WITH retired AS (SELECT key FROM ${GIVEN} WHERE retired_at IS NOT NULL),
     unscheduled AS (DELETE FROM meter_due USING retired WHERE meter_key = key),
     cleared AS (
       UPDATE meter_state SET alarms = '{}' FROM retired WHERE meter_key = key AND alarms <> '{}'
       RETURNING meter_key, last_attempt_at)
   UPDATE alarm SET cleared_at = greatest(opened_at, last_attempt_at)
   FROM cleared WHERE alarm.meter_key = cleared.meter_key AND cleared_at IS NULL`,

  `UPDATE read_request_item item SET
     endpoint = CASE WHEN retired_at IS NULL THEN m.endpoint END,
     state = CASE WHEN retired_at IS NULL THEN state ELSE 'failed' END,
     error_code = CASE WHEN retired_at IS NOT NULL THEN 'retired' END,
     error_message = CASE WHEN retired_at IS NOT NULL THEN 'The meter was retired.' END,
     finished_at = retired_at
   FROM ${GIVEN} WHERE item.meter_key = key AND item.endpoint IS NOT NULL`,

  `WITH moving AS (
     SELECT key, counted_group AS old_group, group_name AS new_group
     FROM ${GIVEN} JOIN meter_state ON meter_key = key WHERE counted_group <> group_name),
   moved AS (UPDATE meter_state SET counted_group = new_group FROM moving WHERE meter_key = key)
   INSERT INTO group_period AS sums (end_at, group_name, minutes, periods, estimated, import_kwh, export_kwh)
   SELECT end_at, side.name, minutes, sum(sign), sum(sign * (quality = 'estimated')::int),
     coalesce(sum(sign * import_kwh), 0), coalesce(sum(sign * export_kwh), 0)
   FROM moving JOIN period ON meter_key = key, LATERAL (VALUES (old_group, -1), (new_group, 1)) AS side(name, sign)
   GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
   ON CONFLICT (end_at, group_name, minutes) DO UPDATE SET
     periods = sums.periods + excluded.periods, estimated = sums.estimated + excluded.estimated,
     import_kwh = sums.import_kwh + excluded.import_kwh, export_kwh = sums.export_kwh + excluded.export_kwh`,
];
