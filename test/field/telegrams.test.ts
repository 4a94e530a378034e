/** Real meters' telegrams, which are other people's files and lie beside the project, against their index. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import type { Readout } from '@app/flag';
import { runCli } from '../support/cli.js';

const FOLDER = fileURLToPath(new URL('../../../shared/data/telegrams', import.meta.url));

const [headings = [], ...rows] = readFileSync(join(FOLDER, 'index.tsv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split('\t'));
const index = rows.map((row) => ({
  file: row[headings.indexOf('file')] ?? '',
  noted: row[headings.indexOf('check')] ?? '',
}));

/** The index speaks only of the BCC. A telegram without STX is checked all the same if it ends in a CRC. */
function expectedCheck(noted: string, text: string): string | undefined {
  const unframed = /![\dA-F]{4}/.test(text) ? 'ok' : 'none';
  return { ok: 'ok', mismatch: 'bad', 'no ETX/BCC': 'bad', 'no STX': unframed, 'n/a': unframed }[noted];
}

it('has every file in its index', () => {
  const files = readdirSync(FOLDER).filter((name) => name !== 'index.tsv');
  expect(index.map(({ file }) => file).sort()).toEqual(files.sort());
  expect(files).not.toHaveLength(0);
});

it.each(index)('decodes $file, whose check is noted as "$noted"', async ({ file, noted }) => {
  const text = readFileSync(join(FOLDER, file), 'latin1');
  const { code, stdout } = await runCli(['decode', join(FOLDER, file), '--json']);
  const { identification, check, values } = JSON.parse(stdout) as Readout;
  expect([check, code]).toEqual([expectedCheck(noted, text), check === 'bad' ? 1 : 0]);
  expect(identification).toBe(/^\/[A-Z].*/m.exec(text)?.[0]);

  // A plain pattern over the file must find the same ids, in the same order, with the same amounts of energy.
  const sets = [...text.matchAll(/([\w.:*&-]+)\(([^)]*)\)/g)];
  expect(values.map(({ id }) => id)).toEqual(sets.map(([, id]) => id));
  const energies = sets.flatMap(([, , content = ''], at) => {
    const [, amount, unit] = /^([\d.]+)\*([kM]?Wh|GJ)$/.exec(content) ?? [];
    return amount === undefined ? [] : [{ at, value: amount.replace(/^0+(?=\d)/, ''), unit }];
  });
  for (const { at, ...energy } of energies) expect(values[at]).toMatchObject(energy);
});
