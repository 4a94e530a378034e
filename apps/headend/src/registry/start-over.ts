/** Withdraws what was collected under a meter's id, so that its history is fetched anew. */
import { type Queryable, syncMeters } from '@app/db';

/** Call it in a transaction. */
export async function startOver(client: Queryable, meterKey: number): Promise<void> {
  // This locks the meter's state, drops any visit in flight, and makes a meter in service due.
  await syncMeters(client, [meterKey]);
  for (const step of STEPS) await client.query(step, [meterKey]);
}

const LEARNT =
  `last_attempt_at last_read_at last_received_at failures error_code error_message serial drift_ms power_w
  import_kwh export_kwh first_period_end last_period_end watermark periods_stored periods_estimated caught_up alarms
  memory`.split(/\s+/);

const STEPS = [
  `UPDATE alarm SET cleared_at = greatest(opened_at, last_attempt_at) FROM meter_state s
   WHERE alarm.meter_key = $1 AND s.meter_key = $1 AND cleared_at IS NULL`,

  `UPDATE meter_state SET ${LEARNT.map((column) => `${column} = DEFAULT`).join(', ')} WHERE meter_key = $1`,

  'DELETE FROM meter_event WHERE meter_key = $1',

  // The time is part of a version's key, so it must be later than any there. Roll-ups are locked in their key's order.
  `WITH removed AS (DELETE FROM period WHERE meter_key = $1 RETURNING *),
   withdrawn AS (
     INSERT INTO period_version (meter_key, end_at, received_at, reason, status, import_kwh, export_kwh)
     SELECT meter_key, end_at,
       (SELECT greatest(now(), max(received_at) + interval '1 ms') FROM period_version WHERE meter_key = $1),
       'withdrawn', status, import_kwh, export_kwh
     FROM removed WHERE quality <> 'estimated')
   INSERT INTO group_period AS sums (end_at, group_name, minutes, periods, estimated, import_kwh, export_kwh)
   SELECT end_at, counted_group, minutes, -1, -(quality = 'estimated')::int,
     -coalesce(removed.import_kwh, 0), -coalesce(removed.export_kwh, 0)
   FROM removed JOIN meter_state USING (meter_key) ORDER BY 1, 2, 3
   ON CONFLICT (end_at, group_name, minutes) DO UPDATE SET
     periods = sums.periods + excluded.periods, estimated = sums.estimated + excluded.estimated,
     import_kwh = sums.import_kwh + excluded.import_kwh, export_kwh = sums.export_kwh + excluded.export_kwh`,

  'DELETE FROM gap WHERE meter_key = $1',
];
