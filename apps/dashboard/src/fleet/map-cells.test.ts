import { expect, test } from 'vitest';
import { type Cells, applyMapMessage, cellAfterKey, cellAt, layOut } from './map-cells';

const cells: Cells = { digits: Uint8Array.of(1, 2, 0, 1, 1), legend: ['unread', 'ok', 'alarm'] };

test('a whole map replaces the cells, and changes apply to a copy', () => {
  expect(applyMapMessage(undefined, { cells: '12011', legend: [...cells.legend] })).toEqual(cells);
  expect(applyMapMessage(cells, { changes: [0, 2, 4, 0] })?.digits).toEqual(Uint8Array.of(2, 2, 0, 1, 0));
  expect(cells.digits[0]).toBe(1);
  expect(applyMapMessage(undefined, { changes: [0, 2] })).toBeUndefined();
});

test('cells are as large as fit, and beyond single pixels the map grows', () => {
  expect(layOut(1000, 400, 250, 28)).toEqual({ pitch: 10, columns: 40, rows: 25 });
  expect(layOut(1_000_000, 400, 250, 28)).toEqual({ pitch: 1, columns: 400, rows: 2500 });
});

test('a point beside the cells, or after the last, is no cell', () => {
  const layout = { pitch: 10, columns: 3, rows: 2 };
  expect([cellAt(15, 15, layout, 5), cellAt(25, 15, layout, 5), cellAt(35, 5, layout, 5)]).toEqual([
    4,
    undefined,
    undefined,
  ]);
});

test('keys stay on the map, and N wraps round to the next meter in trouble', () => {
  expect(cellAfterKey('ArrowDown', 1, cells, 3)).toBe(4);
  expect(cellAfterKey('ArrowDown', 2, cells, 3)).toBe(2);
  expect([cellAfterKey('n', 3, cells, 3), cellAfterKey('N', 3, cells, 3)]).toEqual([1, 1]);
  expect(cellAfterKey('Tab', 1, cells, 3)).toBeUndefined();
});
