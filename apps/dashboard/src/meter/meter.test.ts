import { expect, test } from 'vitest';
import { daysOf, peakOf } from './heat-map';
import { registerName } from './register-names';

const hour = (start: string, importKWh = '1', exportKWh = '0', estimated = 0) => ({
  start,
  importKWh,
  exportKWh,
  estimated,
});

test('the heat map puts both of a repeated hour in one cell', () => {
  const [day] = daysOf(
    [hour('2026-10-25T00:00:00Z'), hour('2026-10-25T01:00:00Z', '2', '0', 1)],
    'Europe/Berlin',
  );
  expect(day?.hours.slice(1, 4)).toEqual([undefined, { netKWh: 3, estimated: true }, undefined]);
});

test('the heat map has a row for a day without periods, and its peak may be an export', () => {
  const days = daysOf([hour('2026-02-28T10:00:00Z'), hour('2026-03-02T10:00:00Z', '1', '5')], 'UTC');
  expect(days.map(({ date, netKWh }) => [date, netKWh])).toEqual([
    ['2026-02-28', 1],
    ['2026-03-01', 0],
    ['2026-03-02', -4],
  ]);
  expect(peakOf(days)).toBe(4);
});

test.each([
  ['1.8.0', 'Import energy'],
  ['1-0:2.8.1*255', 'Export, tariff 1'],
  ['1.8.0*03', 'Import energy, billing period 03'],
  ['0-0:96.1.0', 'Serial number'],
  ['6-0:1.8.0', ''],
  ['constructor', ''],
])('the register %s is named "%s"', (id, name) => {
  expect(registerName(id)).toBe(name);
});
