/** `flagfleet headend`: the head-end alone. */
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import {
  type HeadendFlags,
  type ServerFlags,
  accessOf,
  addHeadendOptions,
  addServerOptions,
  announceReady,
  environment,
  headendOptionsOf,
  runUntilStopped,
} from '../server-options.js';

type Flags = ServerFlags & HeadendFlags & { dataDir: string; role: 'all' | 'api' | 'collector' };

const SIMULATOR_HELP =
  '  SIMULATOR_URL         a simulator whose fleet is registered and whose clock is followed';

export function register(program: Command): void {
  const command = program
    .command('headend')
    .description('run the head-end and its dashboard, without a fleet');
  addHeadendOptions(addServerOptions(command, 3000))
    .option('--data-dir <dir>', 'where the embedded database is kept', join('.flagfleet', 'headend'))
    .addOption(
      new Option('--role <role>', 'serve the API, read meters, or both')
        .choices(['all', 'api', 'collector'])
        .default('all'),
    )
    .addHelpText('after', SIMULATOR_HELP)
    .action((flags: Flags) => runUntilStopped(() => start(flags)));
}

async function start(flags: Flags) {
  const { startHeadend } = await import('@app/headend');
  const options = {
    ...flags,
    ...headendOptionsOf(flags),
    access: accessOf(flags),
    simulatorUrl: environment('SIMULATOR_URL'),
    provisionalFleet: true,
  };
  const headend = await startHeadend(options);
  const places =
    flags.role === 'collector'
      ? { Metrics: `${headend.url}/metrics` }
      : { Dashboard: headend.url, API: `${headend.url}/docs` };
  announceReady(`The ${flags.role === 'collector' ? 'collector' : 'head-end'} is ready`, {
    ...places,
    'Data folder': options.databaseUrl === undefined ? flags.dataDir : undefined,
  });
  return headend;
}
