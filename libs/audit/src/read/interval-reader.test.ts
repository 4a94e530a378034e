import { describe, expect, it } from 'vitest';
import { isoTime } from '@app/core';
import { openTable } from '@app/table';
import { obisOf } from './channels.js';
import { IntervalReader, type ReadOptions } from './interval-reader.js';
import { readMeterMap } from './meter-map.js';

const HEAD = 'meter,obis,start,end,value,unit,quality\n';
const TIMES = '2026-03-10T00:00:00Z,2026-03-10T00:15:00Z';
const ROW = '7 1.29.0 end 2026-03-10T00:15:00Z 1.25';

async function read(text: string, options: Partial<ReadOptions> = {}) {
  const table = await openTable(Buffer.from(text));
  const reader = new IntervalReader(table, { nearMs: Date.UTC(2026, 2, 12), ...options });
  const rows: string[] = [];
  for await (const batch of table.batches)
    reader.read(batch, (meter, { obis, stamp, atMs, orLaterMs, value, estimated }) => {
      const marks = `${orLaterMs > 0 ? ` or +${orLaterMs / 60_000}m` : ''}${estimated ? ' estimated' : ''}`;
      rows.push(`${meter} ${obis} ${stamp} ${isoTime(atMs)} ${value}${marks}`);
    });
  return { rows, notes: reader.notes() };
}

it('reads the interval CSV with nothing to note', async () => {
  expect(await read(`${HEAD}7,1.29.0,${TIMES},1.250,kWh,suspect\n`)).toEqual({ rows: [ROW], notes: [] });
});

it.each<[string, string, Partial<ReadOptions>?]>([
  ['no headings', `7,1.29.0,${TIMES},1.250,kWh,actual`],
  ['Wh', `${HEAD}7,1.29.0,${TIMES},1250,Wh,actual`],
  ['MWh with an exponent', `${HEAD}7,1.29.0,${TIMES},1.25E-03,MWh,actual`],
  ['a unit in the heading', 'Meter ID,Channel,Period end,Energy (Wh)\n7,import,2026-03-10 00:15:00+00,1250'],
  ['a unit in the cell', 'meter,obis,end,value\n7,A+,2026-03-10T01:15+01:00,1250 Wh'],
  ['a unit that is given', 'meter,obis,end,value\n7,1.29.0,1773101700,1250', { unit: 'Wh' }],
  [
    'a German sheet',
    'Lastgang März\n\nZähler;OBIS-Kennzahl;Datum;Von;Bis;Wert;Einheit\n7;1-1:1.29.0;10.03.2026;01:00;01:15;1,250;kWh',
    { zone: 'Europe/Berlin' },
  ],
  ['a date beside a time', 'id,date,time,kWh\n7,"Mar 10, 2026",12:15 AM,1.25'],
  ['a row id before the meter', 'id,meter_id,ts,value\n99,7,1773101700000,1.25'],
  ['thousands', 'meter,end,wh\n7,2026-03-10T00:15Z,"1,250"', { decimal: 'point' }],
  [
    'headings that are named',
    'A,B,C\n7,2026-03-10T00:15Z,1.25',
    { columns: { meter: 'a', end: 'B', value: 'C' } },
  ],
  [
    "psql's table",
    ' meter | end | value\n-------+-----+------\n 7 | 2026-03-10 00:15:00+00 | 1.25\n(1 row)\n',
  ],
  ['month first, as is nearest to the simulator', 'meter,end,value\n7,03/10/2026 00:15,1.25'],
  ['day first, as is nearest to the simulator', 'meter,end,value\n7,10/03/2026 00:15,1.25'],
])('reads a file with %s', async (_, text, options) => {
  expect((await read(text, options)).rows).toEqual([ROW]);
});

it('reads a column for each channel, stamped at the start', async () => {
  const { rows } = await read('serial,interval_start,import_wh,export_kwh\n7,2026-03-10T00:00Z,1250,0.5\n');
  expect(rows).toEqual([
    '7 1.29.0 start 2026-03-10T00:00:00Z 1.25',
    '7 2.29.0 start 2026-03-10T00:00:00Z 0.5',
  ]);
});

it("ends a day's last period on the next day", async () => {
  const { rows } = await read(
    'meter,date,from,to,value\n7,2026-03-10,23:45,00:00,1\n7,2026-03-10,23:45,24:00,1\n',
  );
  expect(rows).toEqual(Array(2).fill('7 1.29.0 end 2026-03-11T00:00:00Z 1'));
});

it('keeps both meanings of a local time that comes twice', async () => {
  const ends = [
    '2026-10-25 01:45',
    '2026-10-25 02:15',
    '2026-10-25 03:00',
    '2026-03-29 02:00',
    '2026-03-29 03:00',
  ];
  const { rows } = await read(`meter,end,value\n${ends.map((end) => `7,${end},1`).join('\n')}`, {
    zone: 'Europe/Berlin',
  });
  expect(rows.map((row) => row.slice(13))).toEqual([
    '2026-10-24T23:45:00Z 1',
    '2026-10-25T00:15:00Z 1 or +60m',
    '2026-10-25T01:00:00Z 1 or +60m',
    '2026-03-29T01:00:00Z 1',
    '2026-03-29T01:00:00Z 1',
  ]);
});

it('keeps digits that a double would lose', async () => {
  expect((await read(`${HEAD}7,1.29.0,${TIMES},1.25000000000000000001,kWh,`)).rows).toEqual([
    `${ROW}000000000000000001`,
  ]);
});

it('knows an estimate by its quality, or by a column of its own', async () => {
  for (const quality of ['Estimated', 'E', 'substituted'])
    expect((await read(`${HEAD}7,1.29.0,${TIMES},1.25,kWh,${quality}`)).rows).toEqual([`${ROW} estimated`]);
  const { rows } = await read(
    'meter,end,value,is_estimated\n7,2026-03-10T00:15Z,1.25,t\n7,2026-03-10T00:15Z,1.25,f',
  );
  expect(rows).toEqual([`${ROW} estimated`, ROW]);
});

it('notes all that it assumes or leaves out', async () => {
  const lines = [
    '7,1.29.0,2026-03-10 00:15,1.25,odd',
    '7,1.8.0,2026-03-10 00:15,50,',
    '7,2.29.0,2026-03-10 00:15,NULL,',
    'Total,,,51.25',
  ];
  const { rows, notes } = await read(`meter,obis,timestamp,value,quality\n${lines.join('\n')}`);
  expect(rows).toEqual([ROW]);
  expect(notes.join('\n')).toMatch(
    /read as UTC.*\n.*read as kWh.*\n"timestamp" is read as each period's end.*\n1 row of an unknown quality.*line 2.*\n1 row left out.*line 3, "1.8.0".*\n1 row without a value.*line 4.*\n1 row left out.*line 5/,
  );
});

it.each([
  ['', 'the file is empty'],
  ['a,b,c\n1,2,3', /no column is headed meter or end or value; line 1 has "a, b, c".*--column/],
  [`${HEAD}7,1.29.0,${TIMES},abc,kWh,actual`, 'line 2: "abc" is not a number'],
  [`${HEAD}7,1.29.0,${TIMES},1,kW,actual`, 'line 2: "kW" is not Wh, kWh or MWh'],
  [
    `${HEAD}7,1.29.0,,2026-02-30T00:15:00Z,1,kWh,actual`,
    'line 2: "2026-02-30T00:15:00Z" is not a date and time',
  ],
  [`${HEAD}7,1.29.0,,,1,kWh,actual`, 'line 2: "" is not a date and time'],
  [`${HEAD},1.29.0,${TIMES},1,kWh,actual`, 'line 2: it names no meter'],
  [`${HEAD}7,,${TIMES},1,kWh,actual`, 'line 2: it names no channel'],
])('refuses %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

it('knows the spellings of the two channels, and no others', () => {
  const imports = ['1.29', '1-0:1.29.0*255', '1.0.1.29.0.255', '0100011D00FF', '+A', 'Active import', 'E1'];
  expect(imports.map(obisOf)).toEqual(imports.map(() => '1.29.0'));
  expect(['1-1:2.29.0', 'A-', 'export_kwh'].map(obisOf)).toEqual(Array(3).fill('2.29.0'));
  expect(['1.8.0', '3.29.0', '1.29.1', '21.29.0', '7-0:1.29.0', 'reactive import'].filter(obisOf)).toEqual(
    [],
  );
});

describe('a map', () => {
  const mapOf = async (text: string) => readMeterMap(await openTable(Buffer.from(text)));

  it.each(['id,address\n0042,007\n', 'Address;Site;MPAN\n007;x;42\n', '42,007\n'])(
    'is read from %j',
    async (text) => {
      expect([...(await mapOf(text))]).toEqual([['42', '007']]);
    },
  );

  it('may not give an id two addresses, or be empty', async () => {
    await expect(mapOf('id,address\na,1\na,2\n')).rejects.toThrow('line 3: the id "a" has two addresses');
    await expect(mapOf('id,address\n')).rejects.toThrow('it maps nothing');
  });
});
