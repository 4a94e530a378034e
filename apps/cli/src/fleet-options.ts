/** What `up` and `simulate` share: the options of a fleet, and how it is announced. */
import { type Command, InvalidArgumentError } from 'commander';
import { counted, printable } from '@app/core';
import type { RunningSimulator } from '@app/simulator';
import { MAX_WORKERS } from './max-workers.js';
import { announceReady, parsePort } from './server-options.js';

export interface FleetFlags {
  dataDir?: string;
  fresh?: boolean;
  workers?: number;
  gatewayPort?: number;
  advertiseHost?: string;
}

export function addFleetOptions(command: Command): Command {
  return addWorkerOptions(command.option('--fresh', 'erase what the data folder holds, and start over'));
}

/** Those that need no data folder. */
export function addWorkerOptions(command: Command): Command {
  return command
    .option('--workers <n>', 'worker threads (default: one for each core, at most 8)', parseWorkers)
    .option(
      '--gateway-port <port>',
      "first FLAG port, in place of the scenario's; 0 takes free ones",
      parsePort,
    )
    .option('--advertise-host <name>', "the host in the inventory's endpoints", parseHost);
}

export function warn(message: string): void {
  console.error(`flagfleet: warning: ${printable(message)}`);
}

/** Prints that all is ready, with a line for each thing that a user may want next. */
export function announce(simulator: RunningSimulator, places: Record<string, string | undefined>): void {
  const { meters, resumed, firstMeter } = simulator;
  // A serial device is the meter's own end of the line, and the reader's end is not known.
  const read = firstMeter?.endpoint.includes('://')
    ? `${commandName()} read ${firstMeter.endpoint} --address ${firstMeter.address}`
    : undefined;
  announceReady(`Flagfleet is ready with ${counted(meters, 'meter')}${resumed ? ', resumed' : ''}`, {
    ...places,
    'Read a meter': read,
  });
}

/** Under npm, the command is not on the user's PATH. */
function commandName(): string {
  return process.env.npm_command === undefined ? 'flagfleet' : 'npx flagfleet';
}

function parseWorkers(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > MAX_WORKERS)
    throw new InvalidArgumentError(`Expected a whole number from 1 to ${MAX_WORKERS}.`);
  return Number(text);
}

function parseHost(text: string): string {
  if (!/^([\w.-]{1,253}|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i.test(text))
    throw new InvalidArgumentError('Expected a host name or an IP address, without a port.');
  return text;
}
