/** `flagfleet up`: simulator, head-end and dashboard in one process. */
import type { Command } from 'commander';
import { InputError } from '@app/core';
import { type FleetFlags, addFleetOptions, announce, warn } from '../fleet-options.js';
import { SCENARIO_HELP, readScenario } from '../scenario-argument.js';
import {
  type HeadendFlags,
  type ServerFlags,
  accessOf,
  addHeadendOptions,
  addServerOptions,
  headendOptionsOf,
  parsePort,
  runUntilStopped,
} from '../server-options.js';

type UpFlags = ServerFlags & FleetFlags & HeadendFlags & { simulatorPort: number };

export function register(program: Command): void {
  const command = program
    .command('up')
    .description('run a fleet, a head-end that reads it, and the dashboard')
    .argument('[scenario]', `${SCENARIO_HELP} (default: 1,000 meters)`);
  addHeadendOptions(addServerOptions(command, 3000))
    .option('--simulator-port <port>', "port of the simulator's API", parsePort, 3001)
    .option(
      '--data-dir <dir>',
      'where fleet and readings are kept (default: one for each scenario in .flagfleet)',
    );
  addFleetOptions(command).action((scenario: string | undefined, flags: UpFlags) =>
    runUntilStopped(() => start(scenario, flags)),
  );
}

async function start(scenario: string | undefined, flags: UpFlags) {
  const source = await readScenario(scenario);
  if (flags.port !== 0 && flags.port === flags.simulatorPort)
    throw new InputError(
      'port-in-use',
      `--port and --simulator-port are both ${flags.port}; they must differ`,
    );
  const { checkListenable } = await import('@app/server');
  const { startSimulator } = await import('@app/simulator');
  const { eraseHeadendData, startHeadend } = await import('@app/headend');
  const shared = {
    host: flags.host,
    access: accessOf(flags),
    dataDir: flags.dataDir ?? source.defaultDataDir,
  };
  const headendOptions = headendOptionsOf(flags);
  if (flags.fresh && headendOptions.databaseUrl) warn('--fresh leaves the database at DATABASE_URL as it is');

  const simulator = await startSimulator({
    ...flags,
    ...shared,
    source,
    port: flags.simulatorPort,
    portOption: '--simulator-port',
    warn,
    async beforeWriting() {
      await checkListenable({ ...shared, port: flags.port });
      if (flags.fresh) await eraseHeadendData(shared.dataDir);
    },
  });
  const { schedule, groupSchedules } = source.scenario;
  const headend = await startHeadend({
    ...shared,
    ...headendOptions,
    port: flags.port,
    simulatorUrl: simulator.url,
    schedule,
    groupSchedules,
  }).catch(async (error: unknown) => {
    await simulator.close();
    throw error;
  });
  announce(simulator, {
    Dashboard: headend.url,
    'Head-end API': `${headend.url}/docs`,
    'Simulator API': `${simulator.url}/docs`,
    'Data folder': shared.dataDir,
  });
  return { close: () => headend.close().finally(() => simulator.close()) };
}
