/** `flagfleet decode`: a captured telegram. */
import { type Command, Option } from 'commander';
import type { DecodeFlags } from '../reading/decode-file.js';

export function register(program: Command): void {
  program
    .command('decode')
    .description('check a captured telegram and show its values')
    .argument('<file>', 'a raw capture, a text file or a hex dump; - for standard input')
    .addOption(
      new Option('--checksum <kind>', 'the kind of block check').choices(['xor', 'sum']).default('xor'),
    )
    .option('--all', 'show every telegram in the file, not only the first; with --json, as an array')
    .option('--json', 'print one JSON value')
    .action(async (file: string, flags: DecodeFlags) => {
      const { decodeFile } = await import('../reading/decode-file.js');
      await decodeFile(file, flags);
    });
}
