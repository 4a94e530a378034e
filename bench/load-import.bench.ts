/** What it costs to import a large load file. */
import { execFile } from 'node:child_process';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BIN } from '../test/support/cli.js';
import { type Benchmark, type Figure, inTurn } from './harness/figures.js';
import { withLab } from './harness/with-lab.js';

const ROWS = 2_000_000;
const HEADINGS = 'Date;Time;Active power (kW);Reactive power (kvar);Voltage;Current (A);Sub 1;Sub 2;Sub 3';

const REPORT_USE = `process.on('exit', () => console.error('\\n' + JSON.stringify(process.resourceUsage())))`;
const CSV_PARSE = `
  import { createReadStream } from 'node:fs';
  import { parse } from 'csv-parse';
  let kW = 0;
  const rows = createReadStream(process.argv[1]).pipe(parse({ delimiter: ';', from_line: 2 }));
  rows.on('data', (row) => (kW += Number(row[2]) || 0));
  rows.on('end', () => console.log(JSON.stringify({ importKWh: kW / 60 })));`;

interface Cost {
  seconds: number;
  cpuSeconds: number;
  peakMB: number;
}

export default {
  about:
    '`flagfleet profile` on two million rows of nine columns, a minute apart; the baseline only adds up one column',
  run: (runs) =>
    withLab(async (lab) => {
      const path = join(await lab.folder(), 'minutes.csv');
      const kWh = await writeMinutes(path);
      const { ours, theirs } = await inTurn(runs, {
        ours: () => costOf([BIN, 'profile', path, '--json'], kWh.given + kWh.filled),
        theirs: () => costOf(['--input-type=module', '--eval', CSV_PARSE, path], kWh.given),
      });
      const figure = (name: string, unit: string, key: keyof Cost, atMost: number): Figure => ({
        name,
        unit,
        samples: ours.map((cost) => cost[key]),
        baseline: { name: 'csv-parse', samples: theirs.map((cost) => cost[key]) },
        target: { atMost },
      });
      return [
        figure('Time', 's', 'seconds', 15),
        figure('CPU time', 's', 'cpuSeconds', 15),
        figure('Peak memory', 'MB', 'peakMB', 500),
      ];
    }),
} satisfies Benchmark;

/** One row in 10,000 has no values. Gives the energy of the others, and what a straight line adds. */
async function writeMinutes(path: string): Promise<{ given: number; filled: number }> {
  const wattsOf = (row: number) => 80 + ((row * 7919) % 6007);
  let [lines, givenWatts, filledWatts] = [[HEADINGS], 0, 0];
  for (let row = 0; row < ROWS; row++) {
    const at = new Date(Date.UTC(2021, 0, 1) + row * 60_000);
    const [watts, missing] = [wattsOf(row), row % 10_000 === 5000];
    const date = `${at.getUTCDate()}/${at.getUTCMonth() + 1}/${at.getUTCFullYear()}`;
    const values = [watts / 1000, (watts % 400) / 1000, 228 + (watts % 900) / 100, watts / 230, 0, 1, 17];
    const cells = values.map((value) => (missing ? '?' : value.toFixed(3)));
    lines.push([date, at.toISOString().slice(11, 19), ...cells].join(';'));
    if (missing) filledWatts += (wattsOf(row - 1) + wattsOf(row + 1)) / 2;
    else givenWatts += watts;
    if (lines.length < 50_000 && row < ROWS - 1) continue;
    await appendFile(path, `${lines.join('\n')}\n`);
    lines = [];
  }
  return { given: givenWatts / 60_000, filled: filledWatts / 60_000 };
}

async function costOf(args: string[], kWh: number): Promise<Cost> {
  const startMs = performance.now();
  const reporter = `data:text/javascript,${encodeURIComponent(REPORT_USE)}`;
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['--import', reporter, ...args]);
  const seconds = (performance.now() - startMs) / 1000;
  const found = Number((JSON.parse(stdout) as { importKWh: unknown }).importKWh);
  if (!(Math.abs(found - kWh) < 0.001)) throw new Error(`found ${found} kWh in place of ${kWh}`);
  const use = JSON.parse(stderr.trim().split('\n').at(-1) ?? '') as NodeJS.ResourceUsage;
  return {
    seconds,
    cpuSeconds: (use.userCPUTime + use.systemCPUTime) / 1e6,
    peakMB: (use.maxRSS * 1024) / 1e6,
  };
}
