/** Removes what is older than its retention setting, a few meters at a time, so that no lock is held for long. */
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@app/core';
import type { Queryable } from '@app/db';
import type { Settings } from '../collection/settings.js';

export const RETENTION_EVERY_MS = MINUTE_MS;

const METERS_PER_STEP = 500;
/** A pass is due when either clock has moved this far, or a tenth of the shortest retention if that is less. */
const PASS_EVERY_MS = 6 * HOUR_MS;
const KEEP_STATISTICS_MS = 30 * DAY_MS;

interface Times {
  nowMs(simulated: boolean): number;
  /** Undefined until a simulator has told its time. */
  simulator(): object | undefined;
}

type Keep = Extract<keyof Settings, `keep${string}`>;

const OF_METERS = 'meter_key = ANY ($1::int[])';

/** Each takes the meters' keys and the cut-off. The newest reading of a meter that has gone quiet stays. */
const RULES: [Keep, string][] = [
  ['keepReadoutsMs', removeReadings('NOT daily')],
  ['keepDailyReadoutsMs', removeReadings('daily')],
  [
    'keepTracesMs',
    `UPDATE attempt SET trace = NULL WHERE (meter_key, slot) IN (
       SELECT meter_key, slot FROM attempt WHERE ${OF_METERS} AND at < $2 AND trace IS NOT NULL FOR UPDATE SKIP LOCKED)`,
  ],
  ['keepEventsMs', `DELETE FROM meter_event WHERE ${OF_METERS} AND at < $2`],
  ['keepAlarmsMs', `DELETE FROM alarm WHERE ${OF_METERS} AND cleared_at < $2`],
  [
    // The groups' roll-ups and the meters' counts keep what was collected, so the state says how far that goes. Its
    // new version drops a visit that began before. A state that is being written is left to the next pass.
    'keepPeriodsMs',
    `WITH versions AS (DELETE FROM period_version WHERE ${OF_METERS} AND end_at < $2),
       gaps AS (DELETE FROM gap WHERE ${OF_METERS} AND to_at < $2),
       held AS MATERIALIZED (SELECT meter_key FROM meter_state WHERE ${OF_METERS} FOR UPDATE SKIP LOCKED),
       gone AS (DELETE FROM period p USING held WHERE p.meter_key = held.meter_key AND end_at < $2 RETURNING p.meter_key, end_at)
     UPDATE meter_state s SET purged_until = greatest(purged_until, newest), version = version + 1
     FROM (SELECT meter_key, max(end_at) AS newest FROM gone GROUP BY 1) AS purged WHERE s.meter_key = purged.meter_key`,
  ],
];

function removeReadings(which: string): string {
  return `DELETE FROM reading r WHERE ${OF_METERS} AND read_at < $2 AND ${which}
    AND read_at < (SELECT coalesce(last_read_at, 'infinity') FROM meter_state s WHERE s.meter_key = r.meter_key)`;
}

/** Ages are in each meter's clock time. While that of simulated meters is unknown, they keep everything. */
export async function applyRetention(
  database: Queryable,
  clock: Times,
  settings: Settings,
  stopped: AbortSignal,
): Promise<void> {
  const rules = RULES.filter(([keep]) => settings[keep] !== Infinity);
  const now = [clock.nowMs(false), clock.nowMs(true)];
  if (
    !(await passIsDue(database, now, Math.min(PASS_EVERY_MS, ...rules.map(([keep]) => settings[keep] / 10))))
  )
    return;
  await removeBookkeeping(database);
  for (let afterKey = 0; ;) {
    const startedMs = performance.now();
    // A meter whose state has never been written has nothing to remove.
    const { rows } = await database.query<{ key: number; simulated: boolean }>(
      `SELECT key, simulated FROM meter JOIN meter_state ON meter_key = key
       WHERE key > $1 AND version > 0 ORDER BY key LIMIT ${METERS_PER_STEP}`,
      [afterKey],
    );
    for (const simulated of clock.simulator() ? [false, true] : [false]) {
      const keys = rows.filter((row) => row.simulated === simulated).map(({ key }) => key);
      if (keys.length === 0) continue;
      for (const [keep, sql] of rules)
        await database.query(sql, [keys, new Date(clock.nowMs(simulated) - settings[keep])]);
    }
    const last = rows[METERS_PER_STEP - 1];
    if (!last) break;
    afterKey = last.key;
    await sleep(4 * (performance.now() - startedMs), undefined, { signal: stopped });
  }
  await database.query(
    `INSERT INTO setting VALUES ('retention', $1) ON CONFLICT (key) DO UPDATE SET value = excluded.value`,
    [JSON.stringify(now)],
  );
}

async function passIsDue(database: Queryable, now: number[], everyMs: number): Promise<boolean> {
  const { rows } = await database.query<{ value: number[] }>(
    `SELECT value FROM setting WHERE key = 'retention'`,
  );
  return now.some((nowMs, i) => Math.abs(nowMs - (rows[0]?.value[i] ?? 0)) >= everyMs);
}

async function removeBookkeeping(database: Queryable): Promise<void> {
  const before = (ageMs: number) => [new Date(Date.now() - ageMs)];
  await database.query('DELETE FROM attempt_count WHERE minute < $1', before(KEEP_STATISTICS_MS));
  await database.query('DELETE FROM cycle WHERE finished_at < $1', before(KEEP_STATISTICS_MS));
  await database.query(
    `DELETE FROM read_request WHERE created_at < $1
     AND NOT EXISTS (SELECT FROM read_request_item WHERE request_id = id AND (state = 'waiting' OR finished_at >= $1))`,
    before(DAY_MS),
  );
}
