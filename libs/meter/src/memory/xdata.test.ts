import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Bench } from '../testing/bench.js';
import { cellAt, CELLS } from './xdata.js';

/** The rows of the manual's register map: a console address, an XDATA address, and the names from there on. */
const ROWS = [
  ...readFileSync(new URL('../../../../docs/meter.md', import.meta.url), 'utf8').matchAll(
    /^\| `([\])]\w+|RI\w+)` +\| (\w{4}) +\| ([^|]+?) +\|/gm,
  ),
].map(([, item = '', address = '', names = '']) => ({ item, address, names }));

describe('the register map in the manual', () => {
  it('names every cell at its address', () => {
    const listed = ROWS.flatMap(({ address, names }) => {
      const found: string[] = [];
      for (let cell = cellAt(parseInt(address, 16)); cell && found.join(', ').length < names.length;) {
        found.push(cell.name);
        cell = cellAt(cell.address + cell.bytes);
      }
      expect(found.join(', ')).toBe(names);
      return found;
    });
    expect(listed.sort()).toEqual(CELLS.map(({ name }) => name).sort());
  });

  it('gives the same bytes on the console and over FLAG', () => {
    const bench = new Bench({ settings: { equation: 2, balance: 0.7, calibrated: true } }).wait('25h3ms');
    for (const { item, address } of ROWS) {
      const bytes = bench.type(`${item}$`);
      expect(bench.read(address, String(bytes.length / 2))).toBe(`${address}(${bytes})`);
    }
  });
});
