/** `flagfleet console`: a simulated meter's serial console, typed or piped. */
import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import { FlagfleetError, InputError, printable } from '@app/core';
import { environment } from '../server-options.js';
import { DEFAULT_SIMULATOR_URL, SimulatorClient } from '../simulator-client.js';

type Type = (input: string) => Promise<string>;

const MAX_MACRO_BYTES = 4 * 2 ** 20;
const CHARACTERS_PER_REQUEST = 8192;
/** How the command line and the hex loader answer what they will not do. */
const REFUSAL = /^(B?>|!)*(Error:|\? )/gm;
const SILENT = 'the meter gives no answer, as it is asleep or without power';

export function register(program: Command): void {
  program
    .command('console')
    .description("type on a simulated meter's serial console, or pipe a macro file into it")
    .argument('<address>', "the meter's address")
    .option('--simulator <url>', `the simulator's API (default: SIMULATOR_URL or ${DEFAULT_SIMULATOR_URL})`)
    .action(async (address: string, flags: { simulator?: string }) => {
      const url = flags.simulator ?? environment('SIMULATOR_URL') ?? DEFAULT_SIMULATOR_URL;
      const client = new SimulatorClient(url, environment('FLAGFLEET_TOKEN'));
      const path = `/meters/${encodeURIComponent(address)}/console`;
      const type: Type = async (input) =>
        shown((await client.json<{ output: string }>('POST', path, { input })).output);
      // Typing nothing shows at once whether there is such a meter.
      await type('');
      await (process.stdin.isTTY ? converse(type, address) : runMacro(type));
    });
}

async function converse(type: Type, address: string): Promise<void> {
  console.error(`The console of meter ${printable(address)}. ? lists the commands, and Ctrl-D leaves.`);
  const terminal = createInterface({ input: process.stdin, output: process.stdout, prompt: '>' });
  terminal.prompt();
  for await (const line of terminal) {
    // The terminal has shown the line's end already, and shows the prompt itself.
    const output = await type(`${line}\r`);
    const [, answer = '', prompt] = /^\n?(.*?)\n?(B?>)?$/s.exec(output) ?? [];
    if (output === '') console.error(SILENT);
    if (answer !== '') console.log(answer);
    terminal.setPrompt(prompt ?? '');
    terminal.prompt();
  }
  console.log();
}

async function runMacro(type: Type): Promise<void> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_MACRO_BYTES)
      throw new InputError('macro-too-large', `a macro file has at most ${MAX_MACRO_BYTES / 2 ** 20} MiB`);
    chunks.push(chunk);
  }
  const { decodeText } = await import('@app/table');
  const text = decodeText(Buffer.concat(chunks)).replace(/[^\r\n]$/, '$&\r');
  let output = '';
  for (let start = 0; start < text.length; start += CHARACTERS_PER_REQUEST)
    output += await type(text.slice(start, start + CHARACTERS_PER_REQUEST));
  if (text !== '' && output === '') throw new FlagfleetError('meter-silent', SILENT);
  console.log(output);
  const refused = output.match(REFUSAL)?.length ?? 0;
  if (refused > 0)
    throw new FlagfleetError(
      'macro-refused',
      `the meter refused ${refused} ${refused === 1 ? 'line' : 'lines'} of the macro`,
    );
}

function shown(output: string): string {
  return output
    .split(/\r\n?|\n/)
    .map(printable)
    .join('\n');
}
