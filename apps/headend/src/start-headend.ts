/** Starts a head-end: its database, its collection and its server. */
import { fileURLToPath } from 'node:url';
import type { INestApplicationContext } from '@nestjs/common';
import { InputError } from '@app/core';
import { type Database, openDatabase } from '@app/db';
import {
  type Access,
  checkListenable,
  createLogger,
  createMetrics,
  lockDataFolder,
  startServer,
} from '@app/server';
import { type Schedule, Schedules } from './collection/schedules.js';
import { DEFAULT_GROUP } from './groups/groups.service.js';
import { HeadendModule } from './headend.module.js';
import { AttachedSimulator } from './lab/attached-simulator.js';
import { apiRootOf } from './lab/simulator-client.js';
import { openVault } from './secrets/open-vault.js';
import { findPasswordKey } from './secrets/password-key.js';
import { databaseProblem } from './shared/database-problem.js';

export interface HeadendOptions {
  readonly host: string;
  readonly port: number;
  readonly access: Access;
  /** Holds the embedded database and its password key. */
  readonly dataDir: string;
  readonly databaseUrl?: string | undefined;
  readonly redisUrl?: string | undefined;
  readonly role?: 'all' | 'api' | 'collector' | undefined;
  /** Its fleet is registered before the head-end is ready, and its clock is followed. */
  readonly simulatorUrl?: string | undefined;
  /** Each of that fleet's meters may still be added once, as if it were new. */
  readonly provisionalFleet?: boolean | undefined;
  /** Replaces the stored default schedule. */
  readonly schedule?: Schedule | undefined;
  readonly groupSchedules?: Readonly<Record<string, Schedule>> | undefined;
  readonly serialDevices?: readonly string[] | undefined;
  /** By default FLAGFLEET_KEY, or else a key that is kept in a file. */
  readonly passwordKey?: string | undefined;
}

export interface RunningHeadend {
  readonly url: string;
  close(): Promise<void>;
}

/** This file is built to dist/apps/headend/src. */
const DASHBOARD = fileURLToPath(new URL('../../../dashboard', import.meta.url));

export async function startHeadend(options: HeadendOptions): Promise<RunningHeadend> {
  await checkOptions(options);
  const undo: (() => Promise<void>)[] = [];
  const close = async () => {
    for (const step of undo.splice(0).reverse()) await step();
  };
  try {
    // With an outside database the folder holds nothing that changes, so processes may share it.
    const lock = options.databaseUrl === undefined ? await lockDataFolder(options.dataDir) : undefined;
    if (lock) undo.push(() => lock.release());
    const database = await openDatabase(options);
    undo.push(() => database.close());
    const server = await serve(options, database);
    undo.push(() => server.close());
    return { url: server.url, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function checkOptions(options: HeadendOptions): Promise<void> {
  if (options.role === 'collector' && options.databaseUrl === undefined)
    throw new InputError(
      'database-needed',
      '--role collector shares a database with an api process; set DATABASE_URL',
    );
  if (options.simulatorUrl !== undefined) apiRootOf(options.simulatorUrl);
  await checkListenable(options);
}

async function serve(options: HeadendOptions, database: Database) {
  const { role = 'all', access, simulatorUrl, redisUrl, serialDevices = [] } = options;
  const passwordKey = options.passwordKey ?? (process.env.FLAGFLEET_KEY?.trim() || undefined);
  const passwords = await openVault(database, await findPasswordKey({ ...options, passwordKey }));
  const [logger, metrics] = [createLogger('headend'), createMetrics()];
  const servesApi = role !== 'collector';
  const module = HeadendModule.forRoot({
    servesApi,
    collect: role !== 'api',
    simulatorToken: access.token,
    database,
    redisUrl,
    simulatorUrl,
    provisionalFleet: options.provisionalFleet ?? false,
    serialDevices,
    passwords,
    logger,
    metrics,
  });
  return startServer({
    ...options,
    module,
    logger,
    metrics,
    title: 'Flagfleet head-end',
    description: 'Times are UTC ISO 8601, and measured values are decimal strings. Live updates are at /ws.',
    ...(servesApi && { pagesDir: DASHBOARD }),
    problemOf: databaseProblem,
    async checkHealth() {
      await database.pool.query('SELECT');
    },
    async prepare(app) {
      await applySchedules(app, options);
      if (servesApi) await app.get(AttachedSimulator).follow();
    },
  });
}

async function applySchedules(
  app: INestApplicationContext,
  { schedule, groupSchedules }: HeadendOptions,
): Promise<void> {
  const wanted = { ...groupSchedules, ...(schedule && { [DEFAULT_GROUP]: schedule }) };
  for (const [group, plan] of Object.entries(wanted)) await app.get(Schedules).set(group, plan);
}
