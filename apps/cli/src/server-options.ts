/** What the commands that run a server share: their options, their tokens, and how they stop. */
import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { printable } from '@app/core';
import type { Access } from '@app/server';
import { stopSignal } from './stop-signal.js';

export interface ServerFlags {
  host: string;
  port: number;
  allowedHost?: string[];
}

export function addServerOptions(command: Command, defaultPort: number): Command {
  return command
    .option('--host <address>', 'address to listen on; beyond loopback it needs FLAGFLEET_TOKEN', '127.0.0.1')
    .option('--port <port>', 'HTTP port', parsePort, defaultPort)
    .option('--allowed-host <name>', 'a name by which the server is reached (repeat for more)', collectList);
}

export function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('Expected a port from 0 to 65535.');
  return Number(text);
}

/** Gathers an option that is repeated, or given as a list with commas. */
export function collectList(text: string, earlier: string[] = []): string[] {
  const items = text.split(',').map((item) => item.trim());
  return [...earlier, ...items.filter(Boolean)];
}

/** A variable of the environment. An empty one counts as not set, as Compose files leave them. */
export function environment(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

export function accessOf(flags: Pick<ServerFlags, 'allowedHost'>): Access {
  return {
    token: environment('FLAGFLEET_TOKEN'),
    viewToken: environment('FLAGFLEET_VIEW_TOKEN'),
    allowedHosts: flags.allowedHost,
  };
}

/** Places without a text are left out. */
export function announceReady(headline: string, places: Record<string, string | undefined>): void {
  const lines = Object.entries(places).flatMap(([label, text]) =>
    text === undefined ? [] : [`  ${label.padEnd(14)}${printable(text)}`],
  );
  console.log(`${headline}. Ctrl-C stops it.\n\n${lines.join('\n')}\n`);
}

/** Starts something and closes it at a stop signal, also one that came while it was starting. */
export async function runUntilStopped(start: () => Promise<{ close(): Promise<void> }>): Promise<void> {
  const stopped = once(stopSignal(), 'abort');
  const running = await start();
  await stopped;
  await running.close();
}

export interface HeadendFlags {
  serialDevice?: string[];
}

const HEADEND_ENVIRONMENT = `
Environment:
  DATABASE_URL          a PostgreSQL to use in place of the embedded one
  REDIS_URL             a Redis for the queue and live updates, in place of PostgreSQL
  FLAGFLEET_TOKEN       the token that the API asks for
  FLAGFLEET_VIEW_TOKEN  a second token that only views
  FLAGFLEET_KEY         the key to the meters' passwords, the same on every machine
  FLAGFLEET_LOG         silent, error, warn (default), info or debug`;

/** The options of every command that runs a lasting head-end. */
export function addHeadendOptions(command: Command): Command {
  return command
    .option(
      '--serial-device <path>',
      'a serial device that meters may be read on (repeat for more)',
      collectList,
    )
    .addHelpText('after', HEADEND_ENVIRONMENT);
}

export function headendOptionsOf(flags: HeadendFlags) {
  return {
    databaseUrl: environment('DATABASE_URL'),
    redisUrl: environment('REDIS_URL'),
    serialDevices: flags.serialDevice,
  };
}
