import { cp, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { startEmbeddedPostgres } from './embedded/server.js';
import { migrate } from './migrate.js';
import { createPool } from './pool.js';

const SHIPPED = fileURLToPath(new URL('../../../prisma/migrations', import.meta.url));

test('what was stored under the first migration is whole after all the others', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'flagfleet-upgrade-'));
  const server = await startEmbeddedPostgres(join(folder, 'postgres'));
  const pool = createPool(server.url, 1);
  onTestFinished(async () => {
    await pool.end();
    await server.stop();
    await rm(folder, { recursive: true });
  });
  const [first = '', ...later] = (await readdir(SHIPPED)).filter((name) => /^\d/.test(name)).sort();
  await cp(join(SHIPPED, first), join(folder, 'migrations', first), { recursive: true });
  await migrate(pool, join(folder, 'migrations'));
  await pool.query(`
    INSERT INTO meter (id, address, endpoint) VALUES ('007', '007', 'tcp://a:1');
    INSERT INTO meter_state (meter_key, counted_group, periods_stored) SELECT key, 'homes', 1 FROM meter;
    INSERT INTO period (meter_key, end_at, minutes, import_kwh, export_kwh, status, quality)
      SELECT key, '2026-03-10T00:15Z', 15, 0.600, 0.001, 0, 'actual' FROM meter`);

  expect(await migrate(pool)).toEqual(later);
  const { rows } = await pool.query(`
    SELECT id, periods_stored, purged_until, end_at, p.import_kwh, p.export_kwh
    FROM meter JOIN meter_state s ON s.meter_key = key JOIN period p ON p.meter_key = key`);
  const period = { end_at: new Date('2026-03-10T00:15Z'), import_kwh: '0.600', export_kwh: '0.001' };
  expect(rows).toEqual([{ id: '007', periods_stored: 1, purged_until: null, ...period }]);
});
