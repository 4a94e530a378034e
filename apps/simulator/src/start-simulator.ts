/** Starts a simulator: its data folder, its workers and gateways, and its control API. */
import { availableParallelism, hostname } from 'node:os';
import { InputError } from '@app/core';
import { type Access, checkListenable, createLogger, createMetrics, startServer } from '@app/server';
import { Fleet } from './fleet/fleet.js';
import { ProfileLibrary } from './loads/profile-library.js';
import { Inventory, type InventoryItem } from './meters/inventory.js';
import type { ScenarioSource } from './scenario-source.js';
import { SimulatorModule } from './simulator.module.js';
import { openFleet } from './state/open-fleet.js';
import { StateFolder } from './state/state-folder.js';
import { registerMetrics } from './status/stats.js';

export interface SimulatorOptions {
  readonly source: ScenarioSource;
  readonly host: string;
  /** Of the control API; 0 takes a free one. */
  readonly port: number;
  /** The option to name when that port is taken. */
  readonly portOption?: string;
  readonly access: Access;
  /** In place of the scenario's `gateways.port`. */
  readonly gatewayPort?: number | undefined;
  readonly advertiseHost?: string | undefined;
  readonly workers?: number | undefined;
  /** Without it, nothing is kept. */
  readonly dataDir?: string | undefined;
  /** Erases what the data folder holds of a fleet. */
  readonly fresh?: boolean | undefined;
  /** Starts with the clock held, whatever the scenario's speed. */
  readonly held?: boolean;
  /** Runs once the data folder is ours and the port is known to be free, before anything is erased. */
  readonly beforeWriting?: () => Promise<void>;
  /** Hears what was odd about a load file. */
  readonly warn?: (message: string) => void;
}

export interface RunningSimulator {
  readonly url: string;
  readonly meters: number;
  readonly firstMeter: InventoryItem | undefined;
  /** Whether it carries on from its data folder. */
  readonly resumed: boolean;
  close(): Promise<void>;
}

const MAX_DEFAULT_WORKERS = 8;

export async function startSimulator(options: SimulatorOptions): Promise<RunningSimulator> {
  const closers: (() => Promise<void>)[] = [];
  const close = async () => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    return { ...(await start(options, closers)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function start(options: SimulatorOptions, closers: (() => Promise<void>)[]) {
  const { source, host, workers = Math.min(availableParallelism(), MAX_DEFAULT_WORKERS) } = options;
  const { gateways } = source.scenario.settings;
  const { gatewayPort = gateways.port } = options;
  if (gatewayPort + gateways.count > 65_536)
    throw new InputError('bad-port', `${gateways.count} gateways from port ${gatewayPort} run past 65535`);
  const logger = createLogger('simulator');
  const folder = options.dataDir === undefined ? undefined : await StateFolder.open(options.dataDir);
  if (folder) closers.push(folder.release);
  await checkListenable(options);
  await options.beforeWriting?.();

  const library = new ProfileLibrary(options.warn ?? ((message) => logger.warn(message)));
  const opened = await openFleet(source, library, folder, options.fresh);
  const fleet = new Fleet(opened, { workers, host, gatewayPort, library, folder, logger });
  closers.push(() => fleet.close());
  await fleet.pool.start();

  const inventory = new Inventory(fleet, options.advertiseHost ?? reachableName(host));
  const metrics = createMetrics();
  registerMetrics(fleet, metrics);
  const server = await startServer({
    ...options,
    module: SimulatorModule.of(fleet, inventory),
    title: 'Flagfleet simulator',
    description: 'Controls a fleet of emulated 71M6521 meters, and tells what they recorded.',
    logger,
    metrics,
    prepare: () => fleet.startClock(options.held ?? false),
    checkHealth: () => fleet.pool.checkHealth(),
  });
  closers.push(() => server.close());
  const [first] = inventory.indexes({});
  return {
    url: server.url,
    meters: fleet.plan.countInService(fleet.now()),
    firstMeter: first === undefined ? undefined : inventory.itemOf(first),
    resumed: opened.resumed,
  };
}

function reachableName(host: string): string {
  return host === '0.0.0.0' || host === '::' ? hostname() : host;
}
