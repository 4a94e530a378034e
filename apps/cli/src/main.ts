/** The flagfleet command: runs one subcommand and turns its failure into a line and an exit code. */
import { readdirSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { FlagfleetError, InputError, printable } from '@app/core';

const program = new Command('flagfleet')
  .description('A fleet simulator of 71M6521 electricity meters, and a head-end that reads them over FLAG')
  .exitOverride();

const folder = new URL('./commands/', import.meta.url);
for (const file of readdirSync(folder).filter((name) => name.endsWith('.command.js'))) {
  const { register } = (await import(new URL(file, folder).href)) as { register: (program: Command) => void };
  register(program);
}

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
