/** Starts the two sides of a run, has it played, and stops them again whatever happens. */
import { InputError, counted, formatDuration, printable } from '@app/core';
import { type ScenarioSource, type SimulatorOptions, startSimulator } from '@app/simulator';
import { timeText } from '../audit/audit-text.js';
import { SimulatorClient } from '../simulator-client.js';
import { externalHeadend } from './external-headend.js';
import type { HeadendUnderTest } from './headend.js';
import { Play } from './play.js';
import type { Progress } from './progress.js';
import type { RunReport } from './types.js';

export interface RunOptions {
  readonly simulator: Omit<SimulatorOptions, 'source' | 'held'>;
  /** Hosts the fleet for another head-end, whose first session the clock waits for this long. */
  readonly external: { waitMs: number } | undefined;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

/** Refuses a scenario that cannot be run, before anything is started or written. */
export function checkRunnable({ name, scenario: { settings } }: ScenarioSource, external: boolean): void {
  const problem = [
    !settings.duration && 'it needs a duration above 0, such as "duration: 1d"',
    settings.clock.speed === 0 &&
      'clock.speed is 0, so its duration would never pass; set a speed such as 3600',
    external &&
      settings.thresholds.cycleTime !== undefined &&
      "thresholds.cycleTime cannot be measured with --external, as that head-end's cycles are not known",
    !external &&
      settings.gateways.devices.length > 0 &&
      'gateways.devices needs a head-end at the other end of each cable; use --external',
  ].find((text) => text !== false);
  if (problem) throw new InputError('not-runnable', `cannot run ${printable(name)}: ${problem}`);
}

export async function runScenario(source: ScenarioSource, options: RunOptions): Promise<RunReport> {
  const { progress, signal } = options;
  const { duration = 0, clock, groups } = source.scenario.settings;
  const meters = counted(
    groups.reduce((sum, group) => sum + group.count, 0),
    'meter',
  );
  const pace = `at speed ${clock.speed.toLocaleString('en')}, which takes ${timeText(duration / clock.speed)}`;
  progress.say(`${printable(source.name)}: ${meters} for ${formatDuration(duration)} ${pace}.`);
  progress.show('Starting');
  const running = await startSimulator({ ...options.simulator, source, held: true });
  try {
    signal.throwIfAborted();
    const simulator = new SimulatorClient(running.url, options.simulator.access.token);
    const headend = await startHeadendUnderTest(source, simulator, options);
    try {
      return await new Play(source, simulator, headend, progress, signal).run();
    } finally {
      progress.show('Cleaning up');
      await headend.close();
    }
  } finally {
    await running.close();
    progress.clear();
  }
}

async function startHeadendUnderTest(
  source: ScenarioSource,
  simulator: SimulatorClient,
  { external, progress, signal, simulator: { access } }: RunOptions,
): Promise<HeadendUnderTest> {
  if (external) {
    progress.say(`Inventory: ${simulator.url}/api/v1/meters?format=csv`);
    if (external.waitMs > 0) progress.show("Waiting for your head-end's first session");
    return externalHeadend(simulator, external.waitMs, signal);
  }
  const { startOwnHeadend } = await import('./own-headend.js');
  const headend = await startOwnHeadend(simulator, source.scenario, access, signal);
  progress.say(`Watch it at ${headend.url}`);
  return headend;
}
