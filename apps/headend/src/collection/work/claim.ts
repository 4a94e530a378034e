/** Fetches an endpoint's due meters. The endpoint's lock is the claim, so this writes nothing. */
import { epochMs, type Queryable } from '@app/db';
import type { DueMeter } from '../due-meter.js';
import { DEFAULT_EVERY_MS, JOIN_SCHEDULE } from '../schedules.js';

export interface Claim {
  readonly endpoint: string;
  readonly simulatedNowMs: number;
  /** Being read or stored. */
  readonly busy: Iterable<number>;
  /** Waiting in the caller's own lists. */
  readonly listed: Iterable<number>;
  /** Only requests with a higher id are wanted. */
  readonly afterRequest: number;
  readonly limits: { readonly requested: number; readonly healthy: number; readonly failing: number };
}

const due = (failing: boolean, column: string, now: string, limit: string) => `(
  SELECT meter_key, NULL FROM meter_due
  WHERE endpoint = $1 AND failing = ${String(failing)} AND ${column} <= ${now}
    AND meter_key NOT IN (SELECT unnest($4::int[] || $5::int[]))
  ORDER BY ${column} LIMIT ${limit})`;

/** It is planned once. `OFFSET 0` keeps that plan to look-ups by key, however small the tables were then. */
const CLAIM = `
  SELECT m.key, m.id, address, password_sealed AS "passwordSealed", zone, counted_group AS "group", dialect::text,
    expected_serial AS "expectedSerial", simulated, coalesce(every_ms, ${DEFAULT_EVERY_MS}) AS "everyMs",
    correct_clock_beyond_ms AS "correctClockBeyondMs", version, request, failures, serial, memory,
    ${epochMs('last_attempt_at')} AS "lastAttemptMs", ${epochMs('last_read_at')} AS "lastReadMs",
    ${epochMs('last_received_at')} AS "lastReceivedMs", drift_ms AS "driftMs", power_w AS "powerW",
    import_kwh AS "importKWh", export_kwh AS "exportKWh", ${epochMs('first_period_end')} AS "firstPeriodEndMs",
    ${epochMs('last_period_end')} AS "lastPeriodEndMs", ${epochMs('watermark')} AS "watermarkMs",
    periods_stored AS "periodsStored", periods_estimated AS "periodsEstimated", to_json(alarms) AS alarms,
    ${epochMs('purged_until')} AS "purgedUntilMs"
  FROM (
    (SELECT meter_key, json_build_object('id', request_id, 'triesLeft', tries_left, 'range', (
        SELECT json_build_object('fromMs', ${epochMs('from_at')}, 'toMs', ${epochMs('to_at')}) FROM read_request
        WHERE id = request_id AND NOT planned AND coalesce(from_at, to_at) IS NOT NULL)) AS request
      FROM read_request_item WHERE endpoint = $1 AND request_id > $6 AND meter_key NOT IN (SELECT unnest($4::int[]))
      ORDER BY request_id DESC LIMIT $7)
    UNION ALL ${due(false, 'wall_at', '$2', '$8')}
    UNION ALL ${due(false, 'simulated_at', '$3', '$8')}
    UNION ALL ${due(true, 'wall_at', '$2', '$9')}
    UNION ALL ${due(true, 'simulated_at', '$3', '$9')}
  ) AS due
  CROSS JOIN LATERAL (SELECT * FROM meter WHERE key = due.meter_key OFFSET 0) AS m
  CROSS JOIN LATERAL (SELECT * FROM meter_state WHERE meter_key = due.meter_key OFFSET 0) AS s
  ${JOIN_SCHEDULE}`;

/** A meter may come more than once, if it is due for several reasons. */
export async function claimMeters(database: Queryable, claim: Claim): Promise<DueMeter[]> {
  const { endpoint, simulatedNowMs, busy, listed, afterRequest, limits } = claim;
  const keys = [busy, listed].map((list) => `{${[...list].join(',')}}`);
  const values = [
    endpoint,
    new Date(),
    new Date(simulatedNowMs),
    ...keys,
    afterRequest,
    limits.requested,
    limits.healthy,
    limits.failing,
  ];
  return (await database.query<DueMeter>({ name: 'claim', text: CLAIM, values })).rows;
}

export async function maxSessionsOf(database: Queryable, endpoint: string): Promise<number> {
  const sql = 'SELECT min(max_sessions) AS count FROM meter WHERE endpoint = $1 AND retired_at IS NULL';
  return (await database.query<{ count: number | null }>(sql, [endpoint])).rows[0]?.count ?? 1;
}
