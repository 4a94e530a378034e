/** Applies prisma/migrations without Prisma's native engine, keeping Prisma's own ledger. */
import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FlagfleetError } from '@app/core';
import type pg from 'pg';
import { inTransaction } from './pool.js';

interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

interface LedgerRow {
  name: string;
  checksum: string;
  finished: boolean;
}

/** The lock that `prisma migrate` takes. */
const MIGRATION_LOCK = 72707369;

const CREATE_LEDGER = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0)`;

/** Applies all that are new, or none, and gives their names. Any number of processes may call it at once. */
export async function migrate(pool: pg.Pool, folder = shippedMigrations()): Promise<string[]> {
  const migrations = await readMigrations(folder);
  return inTransaction(pool, async (client) => {
    await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    await client.query(CREATE_LEDGER);
    const { rows: ledger } = await client.query<LedgerRow>(
      `SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
       FROM _prisma_migrations WHERE rolled_back_at IS NULL`,
    );
    for (const row of ledger) checkApplied(row, migrations);
    const pending = migrations.filter(({ name }) => !ledger.some((row) => row.name === name));
    for (const { name, sql, checksum } of pending) {
      await client.query(sql);
      await client.query(
        `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
         VALUES ($1, $2, $3, clock_timestamp(), 1)`,
        [randomUUID(), checksum, name],
      );
    }
    return pending.map(({ name }) => name);
  });
}

function checkApplied(row: LedgerRow, migrations: Migration[]): void {
  const known = migrations.find(({ name }) => name === row.name);
  const refuse = (why: string) =>
    new FlagfleetError('migration-mismatch', `The database's migration ${row.name} ${why}`);
  if (!known) throw refuse('is unknown to this release. Upgrade Flagfleet, or use another database.');
  if (!row.finished) throw refuse('was begun and not finished. Restore the database from a backup.');
  if (known.checksum !== row.checksum)
    throw refuse('differs from the file of that name. Restore the file, or start with an empty database.');
}

async function readMigrations(folder: string): Promise<Migration[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  return Promise.all(
    names.sort().map(async (name) => {
      const sql = await readFile(join(folder, name, 'migration.sql'), 'utf8');
      return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
    }),
  );
}

/** This file lies one folder deeper once it is built. */
function shippedMigrations(): string {
  for (let folder = dirname(fileURLToPath(import.meta.url)); ; folder = dirname(folder)) {
    const candidate = join(folder, 'prisma', 'migrations');
    if (existsSync(candidate) || folder === dirname(folder)) return candidate;
  }
}
