/** Opens the head-end's database, migrated: the one at a URL, or else the embedded one. */
import { join } from 'node:path';
import { codeOf, FlagfleetError, InputError, messageOf } from '@app/core';
import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { startEmbeddedPostgres } from './embedded/server.js';
import { PrismaClient } from './generated/client.js';
import { migrate } from './migrate.js';
import { createPool } from './pool.js';

export interface DatabaseOptions {
  /** Holds the embedded server's files. The caller must have made sure that no other process uses it. */
  dataDir: string;
  databaseUrl?: string | undefined;
}

export interface Database {
  readonly url: string;
  readonly prisma: PrismaClient;
  readonly pool: pg.Pool;
  close(): Promise<void>;
}

const POOL_SIZE = 10;

export async function openDatabase({ dataDir, databaseUrl }: DatabaseOptions): Promise<Database> {
  const server = databaseUrl
    ? { url: checkedUrl(databaseUrl), stop: () => Promise.resolve() }
    : await startEmbeddedPostgres(join(dataDir, 'postgres'));
  const pool = createPool(server.url, POOL_SIZE);
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool) });
  const close = async () => {
    await prisma.$disconnect();
    await pool.end();
    await server.stop();
  };
  try {
    await migrate(pool);
  } catch (error) {
    await close();
    throw error instanceof FlagfleetError ? error : unusable(server.url, error);
  }
  return { url: server.url, prisma, pool, close };
}

function checkedUrl(url: string): string {
  if (/^postgres(ql)?:\/\//.test(url)) return url;
  throw new InputError(
    'bad-database-url',
    'DATABASE_URL must look like postgresql://user:password@host:5432/database; unset it to use the embedded database',
  );
}

function unusable(url: string, cause: unknown): FlagfleetError {
  const place = URL.canParse(url) ? ` at ${new URL(url).host}` : '';
  return new FlagfleetError(
    'database-unavailable',
    `Cannot use PostgreSQL${place}: ${messageOf(cause) || (codeOf(cause) ?? 'no answer')}. Check that it is running and that DATABASE_URL is right.`,
    { cause },
  );
}
