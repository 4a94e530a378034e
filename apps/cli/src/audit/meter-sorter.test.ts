import { existsSync, readdirSync } from 'node:fs';
import { afterEach, expect, it } from 'vitest';
import type { StoredRow, TruthRow } from '@app/audit';
import { ScratchFolder } from '../scratch-folder.js';
import { MeterSorter } from './meter-sorter.js';
import type { MeterRows } from './packed-meter.js';

const scratch = new ScratchFolder('test');
afterEach(scratch.remove);

const storedRow = (line: number): StoredRow => ({
  obis: line % 2 ? '1.29.0' : '2.29.0',
  atMs: line * 900_000,
  stamp: line % 3 ? 'end' : 'start',
  orLaterMs: line % 5 ? 0 : 3_600_000,
  lengthMs: 900_000,
  value: `0.${line}1`,
  estimated: line % 7 === 0,
  line,
});
const truthRow = (n: number): TruthRow => ({
  obis: '2.29.0',
  endMs: n,
  lengthMs: 1,
  value: `${n}`,
  departed: n % 2 === 0,
});

async function all(sorter: MeterSorter): Promise<MeterRows[]> {
  const meters: MeterRows[] = [];
  for await (const meter of sorter.sorted()) meters.push(meter);
  return meters;
}

it.each([
  ['in memory', 10_000, 100, 0],
  ['through files', 50, 100, 6],
  ['through more files than may be open', 5, 4, 62],
])('groups rows by meter %s', async (_, rowsInMemory, openRuns, files) => {
  const sorter = new MeterSorter(scratch.path, { rowsInMemory, openRuns, rowsPerMeter: 1000 });
  const lines = Array.from({ length: 300 }, (_, at) => at + 1);
  const meterOf = (line: number) => ((line * 5) % 12) + 1;
  for (const line of lines) {
    sorter.addStored(`${meterOf(line)}`, storedRow(line));
    await sorter.makeRoom();
  }
  for (let meter = 13; meter > 1; meter--) {
    sorter.addTruth(`00${meter}`, [truthRow(meter)]);
    await sorter.makeRoom();
  }
  expect(readdirSync(scratch.path())).toHaveLength(files);
  expect(await all(sorter)).toEqual(
    lines.slice(0, 13).map((meter) => ({
      name: meter === 1 ? '1' : `00${meter}`,
      truth: meter === 1 ? [] : [truthRow(meter)],
      stored: lines.filter((line) => meterOf(line) === meter).map(storedRow),
    })),
  );
});

it('keeps a name with line ends and quotes, and refuses a meter with too many rows', async () => {
  const fill = async (rows: number) => {
    const sorter = new MeterSorter(scratch.path, { rowsInMemory: 1, openRuns: 100, rowsPerMeter: 3 });
    for (let line = 1; line <= rows; line++) {
      sorter.addStored('a\n"ü"', storedRow(line));
      await sorter.makeRoom();
    }
    return all(sorter);
  };
  expect(await fill(3)).toMatchObject([{ name: 'a\n"ü"' }]);
  await expect(fill(4)).rejects.toThrow('more than the limit of 3 rows');
});

it('leaves no folder behind', () => {
  const path = scratch.path();
  scratch.remove();
  expect(existsSync(path)).toBe(false);
});
