/** `flagfleet audit`: any head-end's interval CSV against a running simulator's truth. */
import { constants } from 'node:os';
import type { Command } from 'commander';
import { collectList, environment } from '../server-options.js';
import { DEFAULT_SIMULATOR_URL, SimulatorClient } from '../simulator-client.js';

type AuditFlags = Record<string, unknown> & { simulator?: string; json?: boolean };

export function register(program: Command): void {
  program
    .command('audit')
    .description("compare a head-end's stored intervals with what a running simulator's meters recorded")
    .argument('<file>', 'meter,obis,start,end,value,unit,quality in any row order; - reads standard input')
    .option('--simulator <url>', `the simulator's API (default: SIMULATOR_URL or ${DEFAULT_SIMULATOR_URL})`)
    .option('--from <time>', 'only periods that end after this, such as 2026-03-10T00:00:00Z')
    .option('--to <time>', 'only periods that end by this')
    .option('--meters <addresses>', 'only these meters, with commas between them', collectList)
    .option('--obis <code>', 'only this channel: 1.29.0 (import) or 2.29.0 (export)', collectList)
    .option('--map <file>', "a table of id,address, for a file that has the head-end's own ids")
    .option('--tolerance <kWh>', 'how far a value may be off (default: not at all)')
    .option('--json', 'print the result as JSON')
    .optionsGroup('Where the file is not understood by itself:')
    .option('--column <name=heading>', 'such as meter=MPAN (repeat for more)', repeated)
    .option('--zone <zone>', 'of times without an offset, such as Europe/Berlin (default: UTC)')
    .option('--unit <unit>', 'Wh, kWh or MWh')
    .option('--date-order <order>', 'dmy, mdy or ymd')
    .option('--decimal <mark>', 'point or comma')
    .option('--delimiter <character>', 'one character, tab or space')
    .option('--encoding <name>', 'such as windows-1252')
    .option('--sheet <name>', "a workbook's sheet or an archive's file")
    .action(audit);
}

async function audit(file: string, flags: AuditFlags): Promise<void> {
  const url = flags.simulator ?? environment('SIMULATOR_URL') ?? DEFAULT_SIMULATOR_URL;
  const simulator = new SimulatorClient(url, environment('FLAGFLEET_TOKEN'));
  const { auditOptionsOf } = await import('../audit/audit-options.js');
  const { auditFile } = await import('../audit/audit-file.js');
  const text = await import('../audit/audit-text.js');
  // Unlike a signal's default action, an exit removes the temporary files.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));

  const result = await auditFile(file, simulator, auditOptionsOf(flags));
  const lines = [
    `${result.passed ? 'PASSED' : 'FAILED'}: ${text.countsText(result)}`,
    `Covered: ${text.coverageText(result)}`,
    `Metering error: ${text.meteringText(result.metering)}`,
    ...text.findingLines(result),
    ...text.section('How the file was read:', result.notes),
  ];
  if (flags.json) console.log(JSON.stringify(result, null, 2));
  (flags.json ? console.error : console.log)(lines.join('\n'));
  process.exitCode = result.passed ? 0 : 1;
}

function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
