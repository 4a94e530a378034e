/** `flagfleet read`: one meter, now. */
import { type Command, Option } from 'commander';
import { collectList } from '../server-options.js';
import type { ReadFlags } from '../reading/read-plan.js';

const HELP = `
Without --register, --profile or --logbook it asks for the meter's readout.
Every dialect setting is listed in docs/flag.md.

Examples:
  flagfleet read tcp://127.0.0.1:6521 --address 10000001
  flagfleet read tcp://127.0.0.1:6521 --address 10000001 --profile --from 2h
  flagfleet read /dev/ttyUSB0 --register 1.8.0,0.9.1 --dialect readCommand=R5 --trace`;

export function register(program: Command): void {
  program
    .command('read')
    .description('read one meter now: its readout, single registers, load profile or logbook')
    .argument('<endpoint>', 'tcp://host:port, rfc2217://host:port or a serial device')
    .option('--address <address>', "the meter's address; without it, whichever meter answers")
    .addOption(new Option('--password <password>', 'for programming mode').env('FLAGFLEET_METER_PASSWORD'))
    .option('--register <id>', 'read one register, such as 1.8.0 (repeat for more)', collectList)
    .option('--profile', 'read the load profile, as energy per period')
    .option('--logbook', 'read the logbook')
    .option(
      '--from <time>',
      'start of the range: a time such as 2026-03-10T00:00:00Z, or a duration ago such as 2d',
    )
    .option('--to <time>', 'end of the range, likewise')
    .option('--zone <zone>', "the time zone of the meter's clock", 'UTC')
    .option('--json', 'print one JSON value')
    .option('--trace', 'show the bytes in both directions on stderr, with passwords masked')
    .optionsGroup('Dialect:')
    .option('--mode <mode>', 'A, B, C, or D to listen to a meter that pushes (default: as the meter says)')
    .option('--baud <rate>', 'the rate at which the session opens (default: 300; 2400 in mode D)')
    .option('--fixed-rate', 'stay at the opening rate')
    .option('--parity-bit', 'send parity in bit 7, for a bridge set to 8N1')
    .option('--checksum <kind>', 'xor or sum (default: xor)')
    .option('--timeout <duration>', 'the longest silence before or inside a reply (default: 4s)')
    .option(
      '--dialect <settings>',
      'any settings, as key=value pairs with commas or as a JSON object (repeat for more)',
      (text: string, earlier: string[] | undefined) => [...(earlier ?? []), text],
    )
    .addHelpText('after', HELP)
    .action(async (endpoint: string, flags: ReadFlags) => {
      const { readMeter } = await import('../reading/read-meter.js');
      await readMeter(endpoint, flags);
    });
}
