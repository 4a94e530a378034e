/** A migrated database on a real PostgreSQL, for one test file. Closing it removes it. */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Database, openDatabase } from '../database.js';

export async function scratchDatabase(): Promise<Database> {
  const dataDir = await mkdtemp(join(tmpdir(), 'flagfleet-db-'));
  const database = await openDatabase({ dataDir });
  return {
    ...database,
    async close() {
      await database.close();
      await rm(dataDir, { recursive: true, force: true });
    },
  };
}
