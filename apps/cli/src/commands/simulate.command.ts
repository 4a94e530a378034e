/** `flagfleet simulate`: the fleet alone. */
import type { Command } from 'commander';
import { type FleetFlags, addFleetOptions, announce, warn } from '../fleet-options.js';
import { SCENARIO_HELP, readScenario } from '../scenario-argument.js';
import { type ServerFlags, accessOf, addServerOptions, runUntilStopped } from '../server-options.js';

const ENVIRONMENT = `
Environment:
  FLAGFLEET_TOKEN       the token that the API asks for
  FLAGFLEET_VIEW_TOKEN  a second token that only views
  FLAGFLEET_LOG         silent, error, warn (default), info or debug`;

export function register(program: Command): void {
  const command = program
    .command('simulate')
    .description('run a fleet of meters alone, for a head-end of your own')
    .argument('[scenario]', `${SCENARIO_HELP} (default: 1,000 meters)`)
    .addHelpText('after', ENVIRONMENT);
  addServerOptions(command, 3001).option(
    '--data-dir <dir>',
    'keep the fleet here, so that a restart resumes',
  );
  addFleetOptions(command).action((scenario: string | undefined, flags: ServerFlags & FleetFlags) =>
    runUntilStopped(() => start(scenario, flags)),
  );
}

async function start(scenario: string | undefined, flags: ServerFlags & FleetFlags) {
  const source = await readScenario(scenario);
  const { startSimulator } = await import('@app/simulator');
  const simulator = await startSimulator({ ...flags, source, access: accessOf(flags), warn });
  announce(simulator, {
    'Control API': `${simulator.url}/docs`,
    Inventory: `${simulator.url}/api/v1/meters?format=csv`,
    'Data folder': flags.dataDir,
  });
  return simulator;
}
