/** The flagfleet command: runs one subcommand and turns its failure into a line and an exit code. */
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { FlagfleetError, InputError, codeOf, printable } from '@app/core';
import * as audit from './commands/audit.command.js';
import * as calibrate from './commands/calibrate.command.js';
import * as meterConsole from './commands/console.command.js';
import * as decode from './commands/decode.command.js';
import * as headend from './commands/headend.command.js';
import * as profile from './commands/profile.command.js';
import * as read from './commands/read.command.js';
import * as run from './commands/run.command.js';
import * as simulate from './commands/simulate.command.js';
import * as up from './commands/up.command.js';

const COMMANDS = [up, simulate, headend, run, audit, read, decode, profile, meterConsole, calibrate];

const { version } = createRequire(import.meta.url)('flagfleet/package.json') as { version: string };
const program = new Command('flagfleet')
  .description('A fleet simulator of 71M6521 electricity meters, and a head-end that reads them over FLAG')
  .version(version)
  .enablePositionalOptions()
  .addHelpText('after', '\nExit codes: 0 done, 1 a check or a read failed, 2 bad input.')
  .exitOverride();
for (const command of COMMANDS) command.register(program);

// A reader such as `head` may leave early. That is no failure, and a server goes on without its output.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof FlagfleetError)) throw error;
  console.error(`flagfleet: ${error.message.split('\n').map(printable).join('\n')}`);
  return error instanceof InputError ? 2 : 1;
}
