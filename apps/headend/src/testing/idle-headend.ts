/** A head-end that reads no meter, on a real PostgreSQL into which a test puts what it needs. */
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createPool } from '@app/db';
import { Api } from '../../../../test/support/servers.js';
import { type HeadendOptions, startHeadend } from '../start-headend.js';

export type IdleHeadend = Awaited<ReturnType<typeof startIdleHeadend>>;

export async function startIdleHeadend(options: Partial<HeadendOptions> = {}) {
  const dataDir = await mkdtemp(join(tmpdir(), 'flagfleet-api-'));
  const headend = await startHeadend({
    host: '127.0.0.1',
    port: 0,
    access: {},
    role: 'api',
    dataDir,
    ...options,
  });
  const databaseUrl = (await readFile(join(dataDir, 'postgres.url'), 'utf8')).trim();
  const pool = createPool(databaseUrl, 2);
  return Object.assign(new Api(headend.url), {
    databaseUrl,
    dataDir,
    pool,
    /** Stores equal periods with from < end <= to, and their roll-ups, as collection would. */
    async storePeriods(id: string, from: string, to: string, importKWh: string, minutes = 15) {
      await pool.query(
        `WITH stored AS (
           INSERT INTO period (meter_key, status, end_at, quality, minutes, import_kwh, export_kwh)
           SELECT key, 0, end_at, 'actual', $5::int, $4, 0.000 FROM meter, make_interval(mins => $5::int) AS step,
             generate_series($2::timestamptz + step, $3::timestamptz, step) AS end_at
           WHERE id = $1 RETURNING *)
         INSERT INTO group_period AS sums (end_at, group_name, minutes, periods, estimated, import_kwh, export_kwh)
         SELECT end_at, group_name, minutes, 1, 0, import_kwh, export_kwh FROM stored JOIN meter ON key = meter_key
         ON CONFLICT (end_at, group_name, minutes) DO UPDATE
         SET periods = sums.periods + 1, import_kwh = sums.import_kwh + excluded.import_kwh`,
        [id, from, to, importKWh, minutes],
      );
    },
    async close() {
      await pool.end();
      await headend.close();
      await rm(dataDir, { recursive: true, force: true });
    },
  });
}

/** Every item of a list, a page at a time. */
export async function allPages<Item>(api: Api, path: string): Promise<Item[]> {
  const items: Item[] = [];
  for (let cursor: string | null = ''; cursor !== null;) {
    const page: { items: Item[]; next: string | null } = await api.json('GET', `${path}&cursor=${cursor}`);
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}
