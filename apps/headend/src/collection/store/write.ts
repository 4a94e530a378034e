/** Writes the outcomes of many visits. The caller holds the transaction, so periods and watermark commit together. */
import { DAY_MS, MINUTE_MS } from '@app/core';
import type { Queryable } from '@app/db';
import { latencyBucket } from '../latency.js';
import type { Outcome } from './outcome.js';
import { insertInto, statement } from './statement.js';
import { writeEvents } from './write-events.js';
import { writeProfiles } from './write-profile.js';

/**
 * Gives the outcomes that were written. One whose meter has been written to since it was claimed is left
 * out whole: that is what lets any job run twice. Rows that collectors share come last, in a fixed order.
 */
export async function writeOutcomes(client: Queryable, outcomes: readonly Outcome[]): Promise<Outcome[]> {
  const sorted = outcomes.toSorted((a, b) => a.meter.key - b.meter.key);
  const updated = await updateStates<{ key: number; version: number }>(client, sorted);
  const versions = new Map(updated.map(({ key, version }) => [key, version]));
  const current = sorted.filter(
    ({ meter }) => versions.get(meter.key) === meter.version + 1 && versions.delete(meter.key),
  );
  await updateDue(client, current);
  await insertReadings(
    client,
    current.filter(({ visit }) => visit.readout),
  );
  await upsertAttempts(client, current);
  await updateRequests(
    client,
    current.filter(({ next }) => next.request),
  );
  await writeEvents(client, current);
  await writeProfiles(client, current);
  await countAttempts(
    client,
    current.filter(({ visit }) => !visit.skipped),
  );
  return current;
}

const updateStates = statement<Outcome>(
  'update-states',
  {
    meter_key: ['int', (row) => row.meter.key],
    version: ['int', (row) => row.meter.version + 1],
    last_attempt_at: ['time', (row) => row.state.lastAttemptMs],
    last_read_at: ['time', (row) => row.state.lastReadMs],
    last_received_at: ['time', (row) => row.state.lastReceivedMs],
    failures: ['int', (row) => row.state.failures],
    error_code: ['text', (row) => row.visit.failure?.code],
    error_message: ['text', (row) => row.visit.failure?.message],
    serial: ['text', (row) => row.state.serial],
    drift_ms: ['float', (row) => row.state.driftMs],
    power_w: ['float', (row) => row.state.powerW],
    import_kwh: ['numeric', (row) => row.state.importKWh],
    export_kwh: ['numeric', (row) => row.state.exportKWh],
    first_period_end: ['time', (row) => row.state.firstPeriodEndMs],
    last_period_end: ['time', (row) => row.state.lastPeriodEndMs],
    watermark: ['time', (row) => row.state.watermarkMs],
    periods_stored: ['int', (row) => row.state.periodsStored],
    periods_estimated: ['int', (row) => row.state.periodsEstimated],
    caught_up: ['bool', (row) => row.caughtUp],
    alarms: ['text', (row) => `{${row.state.alarms.join(',')}}`],
    memory: ['json', (row) => JSON.stringify(row.state.memory)],
  },
  (columns) => `
    UPDATE meter_state s SET ${columns.assignments('incoming', 'meter_key', 'alarms')}, alarms = incoming.alarms::text[]
    FROM ${columns.source} WHERE s.meter_key = incoming.meter_key AND s.version = incoming.version - 1
    RETURNING s.meter_key AS key, s.version`,
);

const updateDue = statement<Outcome>(
  'update-due',
  {
    meter_key: ['int', (row) => row.meter.key],
    simulated_at: ['time', (row) => row.next.simulatedMs],
    wall_at: ['time', (row) => row.next.wallMs],
    failing: ['bool', (row) => row.state.failures > 0],
  },
  (columns) => `
    UPDATE meter_due d SET ${columns.assignments('incoming', 'meter_key')}
    FROM ${columns.source} WHERE d.meter_key = incoming.meter_key`,
);

const dayOf = (timeMs: number | null) => Math.floor((timeMs ?? NaN) / DAY_MS);

const insertReadings = statement<Outcome>(
  'insert-readings',
  {
    meter_key: ['int', (row) => row.meter.key],
    read_at: ['time', (row) => row.atMs],
    received_at: ['time', (row) => row.visit.readout?.receivedMs],
    meter_time: ['time', (row) => row.visit.readout?.meterTimeMs],
    drift_ms: ['float', (row) => row.driftMs],
    daily: ['bool', (row) => dayOf(row.atMs) !== dayOf(row.meter.lastReadMs)],
    identification: ['text', (row) => row.visit.readout?.identification],
    packed_values: ['json', (row) => row.visit.readout?.packedValues],
  },
  insertInto('reading'),
);

const upsertAttempts = statement<Outcome>(
  'upsert-attempts',
  {
    meter_key: ['int', (row) => row.meter.key],
    slot: ['int', (row) => row.attemptSlot],
    at: ['time', (row) => row.atMs],
    started_at: ['time', (row) => row.visit.startedWallMs],
    duration_ms: ['float', (row) => Math.round(row.visit.durationMs * 10) / 10],
    periods: ['int', (row) => row.visit.periods.count],
    error_code: ['text', (row) => row.visit.failure?.code],
    error_message: ['text', (row) => row.visit.failure?.message],
    trace: ['json', (row) => row.visit.trace && JSON.stringify(row.visit.trace)],
  },
  (columns) => {
    const update = `ON CONFLICT (meter_key, slot) DO UPDATE SET ${columns.assignments('excluded', 'meter_key', 'slot')}`;
    return insertInto<Outcome>('attempt', update)(columns);
  },
);

const updateRequests = statement<Outcome>(
  'update-requests',
  {
    request_id: ['int', (row) => row.next.request?.id],
    meter_key: ['int', (row) => row.meter.key],
    state: ['text', (row) => row.next.request?.state],
    tries_left: ['int', (row) => row.next.request?.triesLeft],
    received_at: ['time', (row) => row.visit.readout?.receivedMs],
    error_code: ['text', (row) => row.visit.failure?.code],
    error_message: ['text', (row) => row.visit.failure?.message],
  },
  (columns) => `
    UPDATE read_request_item item SET ${columns.assignments('incoming', 'request_id', 'meter_key', 'received_at')},
      received_at = coalesce(incoming.received_at, item.received_at),
      planned = planned OR incoming.received_at IS NOT NULL,
      endpoint = CASE WHEN incoming.state = 'waiting' THEN endpoint END,
      finished_at = CASE WHEN incoming.state <> 'waiting' THEN now() END
    FROM ${columns.source} WHERE item.request_id = incoming.request_id AND item.meter_key = incoming.meter_key`,
);

/** A WITH that nothing reads runs after the main statement, which fixes the order of the two tables' locks. */
const countAttempts = statement<Outcome>(
  'count-attempts',
  {
    minute: ['time', (row) => Math.floor(row.visit.startedWallMs / MINUTE_MS) * MINUTE_MS],
    outcome: ['text', (row) => row.visit.failure?.code ?? 'ok'],
    bucket: ['int', (row) => latencyBucket(row.visit.durationMs)],
    start_at: ['time', (row) => row.next.cycle.startMs],
    group_name: ['text', (row) => row.meter.group],
    first_read: ['bool', (row) => row.next.cycle.firstRead],
    merged: ['int', (row) => Math.min(row.next.cycle.merged, 1000)],
    lag_ms: ['float', (row) => row.next.cycle.lagMs],
    started_at: ['time', (row) => row.visit.startedWallMs],
  },
  ({ source }) => `
    WITH attempts AS (SELECT * FROM ${source}),
    counted AS (
      INSERT INTO attempt_count AS old SELECT minute, outcome, bucket, count(*) FROM attempts GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
      ON CONFLICT (minute, outcome, bucket) DO UPDATE SET count = old.count + excluded.count)
    INSERT INTO cycle AS old (start_at, group_name, meters, merged, started_at, finished_at, max_lag_ms)
    SELECT start_at, group_name, sum(first_read::int), sum(merged), min(started_at), clock_timestamp(), max(lag_ms)
    FROM attempts WHERE first_read OR merged > 0 GROUP BY 1, 2 ORDER BY 1, 2
    ON CONFLICT (start_at, group_name) DO UPDATE SET
      meters = old.meters + excluded.meters, merged = least(old.merged::bigint + excluded.merged, 2e9),
      started_at = least(old.started_at, excluded.started_at), finished_at = excluded.finished_at,
      max_lag_ms = greatest(old.max_lag_ms, excluded.max_lag_ms)`,
);
