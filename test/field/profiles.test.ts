/** Real load files, which are other people's and lie beside the project, against the totals in their index. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import type { ProfileSummary } from '@app/load';
import { runCli } from '../support/cli.js';

const FOLDER = fileURLToPath(new URL('../../../shared/data/profiles', import.meta.url));

const index = readFileSync(join(FOLDER, 'index.tsv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => {
    const [file = '', importKWh = '', exportKWh = '', note = ''] = line.split('\t');
    return { file, importKWh, exportKWh, note };
  });

async function profile(file: string, ...flags: string[]): Promise<ProfileSummary> {
  const { code, stdout, stderr } = await runCli(['profile', join(FOLDER, file), '--json', ...flags]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout) as ProfileSummary;
}

it('has every file in its index', () => {
  const files = readdirSync(FOLDER).filter((name) => name !== 'index.tsv');
  expect(index.map(({ file }) => file).sort()).toEqual(files.sort());
  expect(files).not.toHaveLength(0);
});

it.each(index.filter(({ importKWh }) => importKWh !== ''))(
  'finds $importKWh kWh in and $exportKWh kWh out in $file',
  async ({ file, importKWh, exportKWh, note }) => {
    const [, step, unit] = /needs a step \((\w+)\) and a unit \((\w+)\)/.exec(note) ?? [];
    const summary = await profile(file, ...(step && unit ? ['--step', step, '--unit', unit] : []));
    expect([summary.importKWh, summary.exportKWh].map((kWh) => Number(kWh).toFixed(3))).toEqual([
      importKWh,
      exportKWh,
    ]);
    expect(summary.warnings).toHaveLength(note.includes('with a warning') ? 1 : 0);
  },
);

it.each(index.filter(({ importKWh }) => importKWh === ''))(
  'scales the typical days of $file',
  async ({ file }) => {
    // BDEW's tables are made to come to 1 GWh in a year, with its holidays and the factor for each day.
    expect(Math.abs(Number((await profile(file)).importKWh) / 1e6 - 1)).toBeLessThan(0.01);
    expect(await profile(file, '--annual-kwh', '3500')).toMatchObject({ importKWh: '3500', warnings: [] });
  },
);
