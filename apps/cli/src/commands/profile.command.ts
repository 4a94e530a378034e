/** `flagfleet profile`: shows how a load file is understood. */
import type { Command } from 'commander';
import { InputError, plainIssue } from '@app/core';

const COLUMNS = '; a heading or a number from 1, repeated for several, or none';

/** Each is the option of the same name in a scenario. */
const OVERRIDES = {
  '--zone <name>': 'time zone of times without an offset, such as Europe/Berlin (default: UTC)',
  '--step <duration>': 'length of an interval, such as 1m or 15m',
  '--unit <unit>': 'Wh, kWh, MWh, W, kW or MW',
  '--meaning <meaning>': 'energy, mean-power, point-power or counter',
  '--stamp <side>': 'whether a time marks the start or the end of its interval',
  '--order <order>': 'oldest-first or newest-first',
  '--positive <direction>': 'whether positive values are import or export',
  '--start <date>': 'when a file without dates begins (default: 2018-01-01, a Monday)',
  '--gaps <rule>': 'like-day, linear, zero or refuse (default: like-day)',
  '--annual-kwh <kWh>': 'scale the file to this energy a year',
  '--day-factor <name>': "bdew or none: BDEW's factor by day of the year, for typical days",
  '--meter <id>': 'which meter of a file that holds several',
  '--preset <name>': 'read it as this known export, or none',
  '--layout <layout>': 'rows, days, typical-days, list, green-button or nem12',
  '--header-line <n>': 'line of the headings, or 0 if there are none',
  '--date-order <order>': 'dmy, mdy or ymd',
  '--decimal <mark>': 'point or comma',
  '--delimiter <char>': 'one character, tab or space',
  '--encoding <name>': 'such as windows-1251',
  '--sheet <name>': 'sheet of a workbook or file of a zip, by name or number',
};
const LISTS = {
  '--time-column <column>': `date and time${COLUMNS}`,
  '--end-column <column>': 'end of the interval',
  '--import-column <column>': 'import, or signed net values',
  '--export-column <column>': 'export',
  '--voltage-column <column>': 'voltage',
  '--reactive-column <column>': 'reactive power or energy',
  '--meter-column <column>': 'says whose a row is',
  '--channel-column <column>': "says what a row's value is",
  '--import-channel <label>': 'rows with this label are import',
  '--export-channel <label>': 'rows with this label are export',
};

type Flags = Record<string, string | string[] | boolean | undefined>;

export function register(program: Command): void {
  const command = program
    .command('profile')
    .description('show how a load file is understood: columns, unit, step, zone, span, gaps and totals')
    .argument('<file>', 'CSV, TSV, xlsx, Green Button XML or NEM12; also zipped or gzipped')
    .option('--json', 'print one JSON value');
  for (const [flags, help] of Object.entries(OVERRIDES)) command.option(flags, help);
  for (const [flags, help] of Object.entries(LISTS))
    command.option(flags, help, (value, earlier: string[] | undefined) =>
      value === 'none' ? [] : [...(earlier ?? []), value],
    );
  command.action(showProfile);
}

async function showProfile(file: string, { json, annualKwh, headerLine, ...flags }: Flags): Promise<void> {
  const { MAX_PROFILE_BYTES, flagOf, importProfile, profileOptionsSchema } = await import('@app/load');
  const { profileReport } = await import('../profile/report.js');
  const { ProgressBar } = await import('../profile/progress-bar.js');
  const { readInput } = await import('../profile/read-input.js');
  const numberOf = (text: Flags[string]) => (text === undefined ? undefined : Number(text));
  const parsed = profileOptionsSchema.safeParse({
    ...flags,
    annualKWh: numberOf(annualKwh),
    headerLine: numberOf(headerLine),
  });
  if (!parsed.success) {
    const lines = parsed.error.issues.map(
      ({ path, message }) => `${flagOf(String(path[0]))}: ${plainIssue(message)}`,
    );
    throw new InputError('bad-option', lines.join('\n'));
  }
  const bar = new ProgressBar(process.stderr, 'Reading');
  const onProgress = (share: number) => bar.show(share);
  const imported = await readInput(file, MAX_PROFILE_BYTES, onProgress)
    .then((input) => importProfile(input, { ...parsed.data, onProgress }))
    .catch((error: unknown) => {
      throw error instanceof InputError
        ? new InputError(String(error.code), `${file}: ${error.message}`)
        : error;
    })
    .finally(() => bar.clear());
  console.log(
    json ? JSON.stringify(imported.summary, null, 2) : profileReport(imported, process.stdout.columns || 80),
  );
}
