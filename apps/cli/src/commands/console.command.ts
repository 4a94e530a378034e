/** `flagfleet console`: a simulated meter's serial console, typed or piped. */
import { createInterface } from 'node:readline';
import type { Command } from 'commander';
import { FlagfleetError, InputError, printable } from '@app/core';
import { environment } from '../server-options.js';
import { DEFAULT_SIMULATOR_URL, SimulatorClient } from '../simulator-client.js';

type Type = (input: string) => Promise<string>;

const MAX_MACRO_BYTES = 4 * 2 ** 20;
const MAX_LINES = 20_000;
/** The most that the console route takes at once, less the line's end. */
const MAX_LINE_LENGTH = 65_535;
const PROBLEMS_SHOWN = 10;
/** How the command line and the hex loader answer what they will not do. */
const REFUSAL = /^(?:B?>)*(?:Error:|\?) (.*)/gm;
const SILENT = 'the meter gives no answer, as it is asleep, in power save or without power';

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

/** Line by line, so that a refusal or a silence has a line number. As on a real port, a refusal stops nothing. */
async function runMacro(type: Type): Promise<void> {
  const problems: string[] = [];
  let output = '';
  for (const [index, line] of (await readMacro()).entries()) {
    const reply = await type(`${line}\r`);
    output += reply;
    for (const [, reason] of reply.matchAll(REFUSAL)) problems.push(`line ${index + 1}: ${reason}`);
    if (reply !== '' || /^\s*(\/|$)/.test(line)) continue;
    problems.push(`line ${index + 1}: ${SILENT}. The rest was not sent`);
    break;
  }
  if (output !== '') console.log(output.replace(/\n$/, ''));
  if (problems.length === 0) return;
  const more = problems.length - PROBLEMS_SHOWN;
  if (more > 1) problems.splice(PROBLEMS_SHOWN - 1, more, `(and ${more} more)`);
  throw new FlagfleetError('macro-refused', problems.join('\n'));
}

async function readMacro(): Promise<string[]> {
  const tooLarge = (limit: string) => new InputError('macro-too-large', `${limit}; nothing was sent`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_MACRO_BYTES)
      throw tooLarge(`a macro file has at most ${MAX_MACRO_BYTES / 2 ** 20} MiB`);
    chunks.push(chunk);
  }
  const { decodeText } = await import('@app/table');
  // Word processors put in blanks of their own, and a minus sign for a hyphen.
  const lines = decodeText(Buffer.concat(chunks))
    .replace(/\p{Zs}/gu, ' ')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\u2212\u2013]/g, '-')
    .split(/\r*\n|\r/);
  if (lines.at(-1) === '') lines.pop();
  if (lines.length > MAX_LINES) throw tooLarge(`a macro file has at most ${MAX_LINES} lines`);
  const long = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
  if (long >= 0) throw tooLarge(`line ${long + 1} has more than ${MAX_LINE_LENGTH} characters`);
  return lines;
}

function shown(output: string): string {
  return output
    .split(/\r\n?|\n/)
    .map(printable)
    .join('\n');
}
