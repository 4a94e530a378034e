/** How far each meter's periods should be stored by now. Later ones are pending, not missing. */
import { epochMs } from '@app/db';
import { DEFAULT_EVERY_MS, JOIN_SCHEDULE } from '../collection/schedules.js';
import { type Db, raw, sql } from '../shared/db.js';

interface Row {
  key: number;
  everyMs: number | null;
  driftMs: number | null;
  triedUntilMs: number | null;
}

/** A period waits up to one cycle for its meter's turn, and the turn may take another. */
const CYCLES_OF_GRACE = 2;

/** By meter key, in the meter's own time: what has been asked for, has failed, or is overdue. */
export async function dueUntil(db: Db, keys: number[], nowMs: number): Promise<Map<number, number>> {
  const triedUntil = epochMs('CASE WHEN s.failures > 0 THEN s.last_attempt_at ELSE s.last_period_end END');
  const rows = await db.rows<Row>(sql`
    SELECT m.key, plan.every_ms AS "everyMs", s.drift_ms AS "driftMs", ${raw(triedUntil)} AS "triedUntilMs"
    FROM meter m JOIN meter_state s ON s.meter_key = m.key ${raw(JOIN_SCHEDULE)} WHERE m.key = ANY(${keys}::int[])`);
  return new Map(
    rows.map(({ key, everyMs, driftMs, triedUntilMs }) => {
      const overdueMs = nowMs + Math.min(0, driftMs ?? 0) - CYCLES_OF_GRACE * (everyMs ?? DEFAULT_EVERY_MS);
      return [key, Math.max(overdueMs, triedUntilMs ?? -Infinity)];
    }),
  );
}
