/** What collection is given by the head-end around it. */
import type { Database } from '@app/db';
import type { Logger } from '@app/server';
import type { Registry } from 'prom-client';
import type { Settings } from './settings.js';

export interface CollectionOptions {
  readonly database: Database;
  readonly redisUrl?: string | undefined;
  /** False in a process that only serves the API. */
  readonly collect: boolean;
  readonly simulatorUrl?: string | undefined;
  readonly simulatorToken?: string | undefined;
  readonly serialDevices: readonly string[];
  readonly passwords: { open(sealed: string): string };
  readonly logger: Logger;
  readonly metrics: Registry;
  /** Where the FLAGFLEET_ settings are read; the process's environment unless given. */
  readonly env?: Record<string, string | undefined>;
}

export interface Context extends CollectionOptions {
  readonly settings: Settings;
}

export const CONTEXT = Symbol('collection context');
