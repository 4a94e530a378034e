// An embedded PostgreSQL for the length of a script's work.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../dist/libs/db/src/index.js';

export async function withScratchServer(work) {
  const folder = await mkdtemp(join(tmpdir(), 'flagfleet-db-'));
  const server = await startEmbeddedPostgres(join(folder, 'postgres'));
  try {
    return await work(server.url);
  } finally {
    await server.stop();
    await rm(folder, { recursive: true, force: true });
  }
}
