import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { workbookOf } from '../../../../test/support/workbook.js';
import { type Lines, bytesOf, every, inWh, kilo, outWh, read, written } from '../testing/files.js';
import type { ImportOptions } from './attempt.js';

const DAY = { start: '2025-06-17T00:00:00Z', end: '2025-06-18T00:00:00Z' };

describe('a file as people save it', () => {
  const table = (stamp: (ms: number) => string, mark = '.') => [
    ['Time', 'Import (kWh)', 'Export (kWh)', 'Note'],
    ...every(15, 96, (t, i) => `${stamp(t.ms)}|${kilo(inWh(i), mark)}|${kilo(outWh(i), mark)}|geprüft`).map(
      (line) => line.split('|'),
    ),
  ];
  const joined = (rows: string[][], delimiter = ',') => rows.map((cells) => cells.join(delimiter));
  const plain = table((ms) => written(ms).at);
  const clean = joined(plain);
  const text = clean.join('\r\n');
  const american = (ms: number) =>
    `"${new Date(ms).toLocaleString('en-US', { timeZone: 'UTC', dateStyle: 'medium', timeStyle: 'short' })}"`;
  const typed = plain.map(([time = '', ...rest], i) =>
    i === 0 ? [time, ...rest] : [new Date(`${time}Z`), Number(rest[0]), Number(rest[1])],
  );

  it.each<[string, Lines | Uint8Array]>([
    ['with a BOM', Buffer.from(`\ufeff${text}`)],
    ['in UTF-16', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['in Windows-1252', iconv.encode(text, 'windows-1252')],
    ['with old Mac line ends', Buffer.from(clean.join('\r'))],
    ['with tabs', joined(plain, '\t')],
    [
      'with semicolons and decimal commas',
      joined(
        table((ms) => `${written(ms).dotted} ${written(ms).hm}`, ','),
        ';',
      ),
    ],
    [
      'with quoted decimal commas',
      table((ms) => written(ms).at, ',').map((cells) => `"${cells.join('","')}"`),
    ],
    ['with American dates', joined(table(american))],
    [
      'with titles, empty rows and a total',
      [
        'Usage report,,,',
        'Printed,2025-07-01,,',
        '',
        clean.slice(0, 9),
        ',,,',
        clean.slice(9),
        'Total,19.2,2.4,',
      ],
    ],
    ['with its headings repeated', [clean.slice(0, 40), clean.slice(0, 1), clean.slice(40)]],
    ['with a row of units', [clean.slice(0, 1), '-,kWh,[kWh],', clean.slice(1)]],
    [
      'with the zero bytes that a power cut leaves',
      Buffer.from(text.replace('2025-06-17 09:00', '\0\0\0$&')),
    ],
    ['as xlsx', workbookOf({ Usage: typed })],
    ['gzipped', gzipSync(text)],
    ['zipped', zipSync({ 'usage.csv': strToU8(text) })],
  ])('gives the summary of the clean one %s', async (_how, file) => {
    const expected = { ...(await read(clean)), wattsAt: expect.any(Function) as unknown };
    expect(expected).toMatchObject({ ...DAY, importKWh: '19.2', exportKWh: '2.4', warnings: [] });
    expect(await read(file)).toMatchObject(expected);
  });

  it('keeps no name or address of a preamble, in the summary or in a message', async () => {
    const preamble = [
      'Name,Account Holder',
      'Address,"12 Private Lane, Hometown"',
      'Account Number,5550123',
      '',
    ];
    const rows = every(60, 24, (t) => `${t.at},1`);
    const refusal = (file: Lines) => read(file).catch((error: unknown) => String(error));
    const outcomes = [
      await read([preamble, 'Time,kWh', rows]),
      await read([preamble, rows], { unit: 'kWh' }),
      await refusal([preamble, 'Time,Value', rows]),
      await refusal([preamble, rows]),
      await refusal([preamble, '1.5', '2.5', '0.5', '1.25']),
    ];
    expect(outcomes.slice(0, 2)).toMatchObject([{ importKWh: '24' }, { importKWh: '24' }]);
    expect(JSON.stringify(outcomes)).not.toMatch(/Holder|Private|5550123/);
  });
});

describe('a row per day', () => {
  const values = every(60, 24, (_, i) => (i === 7 ? '3' : '1')).join();
  const days = (headings: string[]) => [
    `Date,${headings.join()}`,
    `2025-06-17,${values}`,
    `2025-06-18,${values}`,
  ];

  it.each<[string, Lines]>([
    ['starts', days(every(60, 24, (t) => t.hm))],
    ['ends', days(every(60, 24, (_, _i, end) => end.hm))],
    ['ranges', days(every(60, 24, (t, _, end) => `${t.hm}-${end.hm}`))],
    ['numbers', days(every(60, 24, (_, i) => `H${i + 1}`))],
    ['times, over a row of dashes', days(every(60, 24, (t) => t.hm)).toSpliced(1, 0, ',-'.repeat(24))],
    ['nothing', days([]).slice(1)],
    [
      'dates, with a row for each time',
      ['Time,2025-06-17,2025-06-18', every(60, 24, (t, i) => `${t.hm},${i === 7 ? '3,3' : '1,1'}`)],
    ],
  ])('reads columns headed by %s', async (_headings, file) => {
    const profile = await read(file, { unit: 'kWh' });
    expect(profile).toMatchObject({ layout: 'days', importKWh: '52', start: DAY.start, hours: 48 });
    expect(profile.wattsAt('2025-06-18T07:30')).toBe(3000);
  });

  it('tells import from export by a label', async () => {
    const file = [
      `Date,Direction,Unit,${every(60, 24, (t) => t.hm).join()}`,
      `2025-06-17,Import,kWh,${values}`,
      `2025-06-17,Export,Wh,${values}`,
    ];
    expect(await read(file)).toMatchObject({ importKWh: '26', exportKWh: '0.026' });
  });
});

describe('typical days', () => {
  // 2018 has 261 weekdays and 104 days of weekend.
  const wide = ['Time,Weekday (kW),Weekend (kW)', every(60, 24, (t) => `${t.hm},1,2`)];

  it('lays a column for each kind of day over a year', async () => {
    const profile = await read(wide);
    expect(profile).toMatchObject({
      layout: 'typical-days',
      importKWh: `${24 * (261 + 2 * 104)}`,
      hours: 8760,
    });
    expect([profile.wattsAt('2018-03-09T12:00'), profile.wattsAt('2018-03-10T12:00')]).toEqual([1000, 2000]);
  });

  it('scales to a year that is asked for', async () => {
    expect(await read(wide, { annualKWh: 3500 })).toMatchObject({ importKWh: '3500' });
  });

  it("takes BDEW's seasons from rows, and its factor for the day of the year", async () => {
    const rows = Object.entries({ Winter: 3, Übergang: 2, Sommer: 1 }).flatMap(([season, kW]) =>
      every(60, 24, (t) => `${season};${t.hm};${kW}`),
    );
    const { wattsAt } = await read(['Saison;Zeit;kW', rows]);
    expect(['03-20', '03-21', '05-15', '09-15', '11-01'].map((day) => wattsAt(`2018-${day}T12:00`))).toEqual([
      3000, 2000, 1000, 2000, 3000,
    ]);
    // Day 100: -0.0392 + 0.32 - 0.702 + 0.21 + 1.24 = 1.0288.
    expect((await read(['Saison;Zeit;kW', rows], { dayFactor: 'bdew' })).wattsAt('2018-04-10T12:00')).toBe(
      2058,
    );
  });

  it('names the day that a table lacks', async () => {
    await expect(
      read(['Time,Mon-Fri (kW),Saturday (kW)', every(60, 24, (t) => `${t.hm},1,2`)]),
    ).rejects.toThrow('none for a Sunday in January');
  });
});

describe('a bare list', () => {
  it.each<[string, Lines]>([
    ['down a column', [' 1.5', ' 0.25', ' 2', ' 0.25', '']],
    ['with decimal commas', ['1,5', '0,25', '2', '0,25']],
    ['along a line', ['1.5,0.25,2,0.25']],
    ['under a heading', ['load', '1.5', '0.25', '2', '0.25']],
  ])('is read %s', async (_how, file) => {
    const profile = await read(file, {
      step: '30m',
      unit: 'kW',
      start: '2025-06-17T06:00',
      zone: 'Europe/Paris',
    });
    expect(profile).toMatchObject({
      layout: 'list',
      importKWh: '2',
      start: '2025-06-17T04:00:00Z',
      watts: [1500, 250, 2000, 250],
    });
  });
});

describe('NEM12', () => {
  const channel = (suffix: string, unit: string, value: number, quality = 'A', nmi = '6100000001') => [
    `200,${nmi},E1B1Q1,1,${suffix},N1,M1,${unit},30,`,
    `300,20250617,${Array(48).fill(value).join()},${quality},,,20250618010000,`,
  ];
  const file = (...records: Lines) => ['100,NEM12,202506180100,FROM,TO', ...records, '900'];

  it('takes E as import, B as export and Q as reactive, in market time', async () => {
    const profile = await read(
      file(
        channel('E1', 'kWh', 0.5),
        channel('E2', 'WH', 250),
        channel('B1', 'KWH', 0.1),
        channel('Q1', 'kVArh', 0.2),
      ),
    );
    expect(profile).toMatchObject({
      layout: 'nem12',
      importKWh: '36',
      exportKWh: '4.8',
      start: '2025-06-16T14:00:00Z',
      warnings: [],
    });
    expect(profile.profile.vars[0]).toBe(400);
  });

  it('reads whole numbers that were saved with a point', async () => {
    const saved = channel('E1', 'kWh', 0.5).map((line) => line.replace('300,20250617', '300.0,20250617.0'));
    expect(await read(file(saved))).toMatchObject({ importKWh: '24' });
  });

  it('takes null data for a gap, not for zero', async () => {
    const profile = await read(
      file(channel('E1', 'kWh', 0.5, 'V'), '400,1,10,A,,', '400,11,12,N,,', '400,13,48,A,,'),
    );
    expect(profile.gaps).toMatchObject({
      count: 1,
      filledImportKWh: '1',
      first: [{ start: '2025-06-16T19:00:00Z' }],
    });
  });

  it('reads the first of several meters, or the one asked for', async () => {
    const two = file(channel('E1', 'kWh', 0.5), channel('E1', 'kWh', 1, 'A', '6100000002'));
    expect(await read(two)).toMatchObject({
      importKWh: '24',
      warnings: [expect.stringContaining('--meter')],
    });
    expect(await read(two, { meter: 6100000002 })).toMatchObject({ importKWh: '48', warnings: [] });
  });

  it('refuses a day with too few values, and NEM13', async () => {
    await expect(read(file('200,6100000001,E1,1,E1,N1,M1,kWh,30,', '300,20250617,1,2,A'))).rejects.toThrow(
      'line 3 has 2 values',
    );
    await expect(read(['100,NEM13,202506180100,FROM,TO', '250,6100000001'])).rejects.toThrow('ask for NEM12');
  });
});

describe('Green Button', () => {
  const entry = (content: string, links: Record<string, string | string[]>) =>
    `<entry>${Object.entries(links)
      .flatMap(([rel, hrefs]) => [hrefs].flat().map((href) => `<link rel="${rel}" href="${href}"/>`))
      .join('')}` + `<title>12 Private Lane</title><content>${content}</content></entry>`;
  const tags = (fields: Record<string, number | string>) =>
    Object.entries(fields)
      .map(([name, value]) => `<e:${name}>${value}</e:${name}>`)
      .join('');
  const series = (id: string, type: Record<string, number>, value: number) => {
    const readings = every(60, 24, (t) =>
      tags({ IntervalReading: tags({ timePeriod: tags({ duration: 3600, start: t.ms / 1000 }), value }) }),
    );
    return [
      entry(tags({ IntervalBlock: readings.reverse().join('') }), { up: `/${id}/blocks` }),
      entry('<e:MeterReading/>', { related: [`/${id}/blocks`, `/types/${id}`] }),
      entry(tags({ ReadingType: tags(type) }), { self: `/types/${id}` }),
    ];
  };
  const feed = (...entries: Lines) => [
    '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">',
    ...entries,
    '</feed>',
  ];

  it('follows the links to each direction and multiplier, sorts, and leaves out gas', async () => {
    const profile = await read(
      feed(
        series('gas', { uom: 169 }, 7),
        series('in', { uom: 72, flowDirection: 1, powerOfTenMultiplier: -3 }, 800_000),
        series('out', { uom: 72, flowDirection: 19, powerOfTenMultiplier: 1 }, 10),
      ),
    );
    expect(profile).toMatchObject({
      ...DAY,
      layout: 'green-button',
      importKWh: '19.2',
      exportKWh: '2.4',
      warnings: [],
    });
    expect(JSON.stringify(profile)).not.toContain('Private');
  });

  it('says when there is only gas, or the download was cut short', async () => {
    await expect(read(feed(series('gas', { uom: 169 }, 7)))).rejects.toThrow('no electricity readings');
    await expect(read(bytesOf(feed(series('in', { uom: 72 }, 7))).subarray(0, 900))).rejects.toThrow(
      'cut short',
    );
  });
});

// prettier-ignore
const KNOWN: [string, Lines, object, ImportOptions?][] = [
  ['enedis', ['Identifiant PRM;Type de donnees;Date de debut;Date de fin;Grandeur physique;Grandeur metier;Etape metier;Unite;Pas en minutes',
    '01234567890123;Courbe de charge;17/06/2025;18/06/2025;Energie active;Consommation;Comptage Brut;W;', 'Horodate;Valeur',
    every(30, 48, (_, _i, end) => `${end.ymd}T${end.hm}:00+02:00;800`)], { start: '2025-06-16T22:00:00Z' }],
  ['esb', ['MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time',
    every(30, 48, (_, _i, end) => ['0.8,Active Import', '0.1,Active Export'].map((cells) => `10000000001,0042,${cells} Interval (kW),${end.dmy.replaceAll('/', '-')} ${end.hm}`)).reverse()],
    { exportKWh: '2.4', start: '2025-06-16T23:00:00Z' }],
  ['fluvius', ['From (date);From (time);Until (date);Until (time);EAN code;Meter;Meter type;Register;Volume;Unit;Validation status',
    every(15, 96, (t, i, end) => [['Offtake', inWh(i)] as const, ['Injection', outWh(i)] as const].map(([way, wh]) =>
      `${t.dmy};${t.hm}:00;${end.dmy};${end.hm}:00;="541400000000000001";1SAG1;Digital meter;${way} ${i < 28 ? 'Night' : 'Day'};${wh ? kilo(wh, ',') : ''};kWh;${wh ? 'Read' : 'No consumption'}`))],
    { exportKWh: '2.4', start: '2025-06-16T22:00:00Z' }],
  ['green-button-csv', ['Name,Account Holder', 'Address,"12 Private Lane"', '', 'TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES',
    every(15, 96, (t, i, end) => `Electric usage,${t.ymd},${t.hm},${written(end.ms - 60_000).hm},${kilo(inWh(i))},kWh,$0.04,`),
    'Natural gas usage,2025-06-17,00:00,23:59,1.04,therms,$2.10,'], DAY],
  ['home-assistant', ['entity_id,state,last_changed', ['00:00:00', '07:13:05', '07:13:09', '19:00:00'].map((time, i) => `sensor.energy,${[100, 104, 'unavailable', 119.2][i]},2025-06-17T${time}.720Z`)],
    { hours: 19 }, { unit: 'kWh' }],
  ['low-carbon-london', ['LCLid,stdorToU,DateTime,KWH/hh (per half hour) ', every(30, 48, (_, i, end) => [`MAC1,Std,${end.at}:00.0000000, 0.4 `, ...(i === 9 ? ['MAC1,Std,2025-06-17 05:12:37.0000000,Null'] : [])]),
    every(30, 48, (_, _i, end) => `MAC2,Std,${end.at}:00.0000000, 9 `)], { ...DAY, meter: 'MAC1' }],
  ['octopus', ['Consumption (kWh), Start, End', every(30, 48, (t, i, end) => i % 3 === 1 ? [] : `0.6, ${t.ymd}T${t.hm}:00+01:00, ${end.ymd}T${end.hm}:00+01:00`)], { gaps: { count: 16 } }],
  ['e-distribuzione', [`Giorno;${every(15, 96, (t, _, end) => `${t.hm}-${end.hm}`).join(';')}`, `"17/06/2025";${every(15, 96, (_, i) => `"${kilo(inWh(i), ',')}"`).join(';')}`], { start: '2025-06-16T22:00:00Z' }],
  ['dsmr-reader', ['Hour Start,Electricity 1 (Dutch Users: Low Tariff),Electricity 2 (Dutch Users: Normal Tariff),Electricity 1 Returned (Dutch Users: Low Tariff),Electricity 2 Returned (Dutch Users: Normal Tariff),Gas',
    every(60, 24, (t, i) => `${t.ymd}T${t.hm}:00+00:00,${i < 7 ? '0.8,0,0.1,0' : '0,0.8,0,0.1'},0.2`)], { ...DAY, exportKWh: '2.4' }],
  ['pvwatts', ['"Requested Location","12 Private Lane"', '"DC System Size (kW)","4"', '"Month","Day","Hour","Beam Irradiance (W/m2)","DC Array Output (W)","AC System Output (W)"',
    every(60, 24, (_, i) => `"6","17","${i}","500","110","100"`)], { importKWh: '0', exportKWh: '2.4', start: '2018-06-17T00:00:00Z' }],
  ['uk-dale', every(0.1, 600, (t) => `${t.ms / 1000} 19200`), { hours: 1 }],
];

it.each(KNOWN.map(([preset, file, expected, options]) => ({ preset, file, expected, options })))(
  'knows the export of $preset',
  async ({ preset, file, expected, options }) => {
    expect(await read(file, options)).toMatchObject({ preset, importKWh: '19.2', ...expected });
  },
);
