import { describe, expect, it } from 'vitest';
import { type Lines, every, read } from '../testing/files.js';
import type { ImportOptions } from './attempt.js';

/** Half-hourly from midnight. A dash stands for a row that is not there. */
function column(heading: string, values: string): Lines {
  const cells = values.split(' ');
  return [
    `Time;${heading}`,
    every(30, cells.length, (t, i) => (cells[i] === '-' ? [] : `${t.at};${cells[i]}`)),
  ];
}

describe('what values mean', () => {
  it.each<[string, string, string, ImportOptions?]>([
    ['Energy (kWh)', '0.5 1.5 0.25', 'energy'],
    ['Wh', '500 1500 250', 'energy'],
    ['energy_k_wh', '0.5 1.5 0.25', 'energy'],
    ['Import (K Wh)', '0.5 1.5 0.25', 'energy'],
    ['MWh', '0.0005 0.0015 0.00025', 'energy'],
    ['Power (kW)', '1 3 0.5', 'mean-power'],
    ['watts', '1000 3000 500', 'mean-power'],
    ['Meter reading (kWh)', '7 7.5 9 9.25', 'counter'],
    ['kWh', '8000 8000.5 8002 8002.25', 'counter'],
    ['kWh', '0 0.5 2 2.25', 'counter', { meaning: 'counter' }],
    ['kWh', '1 3 0.5', 'mean-power', { unit: 'kW' }],
  ])('reads %s of %s as %s', async (heading, values, meaning, options) => {
    expect(await read(column(heading, values), options)).toMatchObject({
      importKWh: '2.25',
      watts: [1000, 3000, 500],
      channels: [{ meaning }],
    });
  });

  it('holds a sample of power until the next', async () => {
    const file = [
      'Time,W',
      ['00:00:00,600', '00:10:00,3000', '00:11:12,0', '00:40:00,120', '00:45:00,0'].map(
        (row) => `2025-06-17 ${row}`,
      ),
    ];
    // 100 Wh, 60 Wh and 10 Wh.
    expect(await read(file)).toMatchObject({ importKWh: '0.17', channels: [{ meaning: 'point-power' }] });
  });

  it('keeps both directions of an interval', async () => {
    const { profile } = await read(column('Import kWh;Export kWh', '1;0.5 0;2'));
    expect([[...profile.importWatts], [...profile.exportWatts]]).toEqual([
      [2000, 0],
      [1000, 4000],
    ]);
  });

  it('splits signed values by their sign', async () => {
    expect(await read(column('Net kWh', '1.5 2.25- 4'))).toMatchObject({
      importKWh: '5.5',
      exportKWh: '2.25',
    });
    const net = column('Net kWh', '1 -2 4');
    expect(await read(net)).toMatchObject({ importKWh: '5', exportKWh: '2' });
    expect(await read(net, { positive: 'export' })).toMatchObject({ importKWh: '2', exportKWh: '5' });
    expect(await read(column('Import kWh;Export kWh', '1;-0.5 0;-2'))).toMatchObject({ exportKWh: '2.5' });
  });

  it('carries voltage and reactive power', async () => {
    const { profile } = await read(column('kWh;kvarh;Voltage', '1;0.25;231.5 1;-0.5;228'));
    expect([[...profile.vars], [...profile.volts]]).toEqual([
      [500, -1000],
      [231.5, 228],
    ]);
  });

  it('says which columns of energy it has no word for', async () => {
    expect(await read(column('Usage kWh;Betáplálás kWh', '1;2 1;2'))).toMatchObject({
      exportKWh: '0',
      warnings: [expect.stringMatching(/Left out "Betáplálás kWh".*--export-column/)],
    });
  });

  it('says that it has not applied a multiplier', async () => {
    expect((await read(column('kWh;Multiplier', '1;40 2;40'))).warnings).toEqual([
      expect.stringContaining('"Multiplier" is not applied'),
    ]);
  });

  it('uses the later of two rows for one time, and says so', async () => {
    expect(await read([...column('kWh', '1 2 1'), '2025-06-17 00:30;5'])).toMatchObject({
      importKWh: '7',
      warnings: [expect.stringContaining('the later row is used')],
    });
  });
});

describe('counters', () => {
  it.each([
    ['a rollover', '99997 99998 99999 0 1 2', '5', 'goes back 1 time'],
    ['a reset', '500 501 502 1 2 3', '5', 'goes back 1 time'],
    ['a stray zero', '500 501 0 503 504 505', '5', '1 stray reading'],
    ['a stray spike', '500 501 65535 503 504 505', '5', '1 stray reading'],
    ['an exchange for an older meter', '9500 9501 9502 7000 7001 7002', '5', 'has 1 gap'],
    ['missing readings', '500 501 - - 504 505 506 507', '7', 'spread evenly'],
  ])('counts through %s', async (_what, values, importKWh, warning) => {
    const profile = await read(column('Meter reading (kWh)', values));
    expect(profile).toMatchObject({ importKWh, peakKW: '2' });
    expect(profile.warnings.join()).toContain(warning);
  });

  it('counts through a daily reset', async () => {
    const file = ['Time,Energy today (kWh)', every(60, 72, (t, i) => `${t.at},${((i + 23) % 24) + 1}`)];
    expect(await read(file)).toMatchObject({ importKWh: '71' });
  });

  it('does not take a total of phases for a counter', async () => {
    expect(await read(column('Total kWh', '1 2 1.5 3 0.5'))).toMatchObject({ importKWh: '8' });
  });
});

describe('several columns of one direction', () => {
  /** Each column draws 1 kW for two hours. */
  const fileOf = (names: string[]) => [
    ['Time', ...names.map((name) => `${name} (kW)`)].join(),
    every(60, 2, (t) => [t.at, ...names.map(() => 1)].join()),
  ];
  const loads = (marks: string) => marks.split(' ').map((mark) => `Load ${mark}`);

  it.each(['1 2', '0 1', '1 2 3 4 5 6 7 8 9 10', 'A B C D'])(
    'adds up the loads %s, and says so',
    async (marks) => {
      expect(await read(fileOf(loads(marks)))).toMatchObject({
        importKWh: String(2 * loads(marks).length),
        warnings: [expect.stringMatching(/^Added up "Load .*--import-column/)],
      });
    },
  );

  it('says so too where they are labels of rows', async () => {
    const rows = every(60, 4, (t) => loads('1 2').map((load) => `${t.at},${load},1`));
    expect(await read(['Time,Channel,kW', rows])).toMatchObject({
      importKWh: '8',
      warnings: [expect.stringMatching(/^Added up .*--import-channel/)],
    });
  });

  it.each([
    ['Load L1', 'Load L2'],
    ['Phase A', 'Phase B'],
    ['Tariff 1', 'Tariff 2'],
  ])('adds up %s and %s without a word', async (...names) => {
    expect(await read(fileOf(names))).toMatchObject({ importKWh: '4', warnings: [] });
  });

  it('reads only the one that is asked for', async () => {
    const profile = await read(fileOf(loads('1 2')), { importColumn: 'Load 2 (kW)' });
    expect(profile).toMatchObject({ importKWh: '2', warnings: [] });
  });
});

describe('gaps', () => {
  it.each(['-', '', '?', 'NaN', '#N/A', 'unavailable'])(
    'fills a short one, written "%s", by a line, and reports it',
    async (mark) => {
      expect(await read(column('kW', `1 1 1 ${mark} ${mark} 4 4`))).toMatchObject({
        watts: [1000, 1000, 1000, 2000, 3000, 4000, 4000],
        gaps: {
          count: 1,
          filledImportKWh: '2.5',
          first: [{ start: '2025-06-17T01:30:00Z', end: '2025-06-17T02:30:00Z' }],
        },
        warnings: [expect.stringMatching(/1 gap of 1h.*straight line.*adds 2.5 kWh.*--gaps/)],
      });
    },
  );

  /** Day d draws d kW, and noon to 18:00 of the last day but one is missing. */
  const days = (count: number) => [
    'Time,kW',
    every(60, 24 * count, (t, i) =>
      i >= 24 * count - 36 && i < 24 * count - 30 ? [] : `${t.at},${1 + Math.floor(i / 24)}`,
    ),
  ];

  it.each<[string, number, ImportOptions, string]>([
    ['from a week before', 10, {}, '12'],
    ['from the day before, in a short file', 5, {}, '18'],
    ['by a line, if asked', 10, { gaps: 'linear' }, '54'],
    ['with zero, if asked', 10, { gaps: 'zero' }, '0'],
  ])('fills a long one %s', async (_how, count, options, filledImportKWh) => {
    expect(await read(days(count), options)).toMatchObject({
      gaps: { count: 1, filledImportKWh },
      warnings: [expect.stringContaining('1 gap of 6h')],
    });
  });

  it('refuses one, if asked', async () => {
    await expect(read(days(3), { gaps: 'refuse' })).rejects.toThrow(
      '1 gap of 6h in all, the first from 2025-06-18T12:00:00Z',
    );
  });

  it('sees rows that are missing at even distances as gaps, not as a longer step', async () => {
    expect(await read(column('kWh', '1 1 1 1 1 1 - 1 - 1 - 1 1 1 1'))).toMatchObject({
      importKWh: '15',
      gaps: { count: 3 },
    });
  });

  it('takes a word among numbers for a gap, and names its line', async () => {
    expect((await read(column('kW', '1 1 about2 1'))).warnings[0]).toContain('"about2" on line 4');
  });

  it('does not invent years for a mistyped date', async () => {
    await expect(read([...column('kW', '1 1 1'), '2052-06-17 01:30;1'])).rejects.toThrow(
      'suggests a wrong date',
    );
  });
});

describe('a doubt', () => {
  const twoMeters = ['Time,Who,kWh', every(30, 8, (t) => [`${t.at},left,1`, `${t.at},right,2`])];

  it.each<[Lines, RegExp, ImportOptions, string]>([
    [column('Value', '1 2 1'), /in which unit "Value" is; give --unit/, { unit: 'kW' }, '2'],
    [
      ['1', '2', '1'],
      /no times and no unit; give --step 15m .* and --unit kW/,
      { unit: 'kWh', step: '1h' },
      '4',
    ],
    [column('kWh', '3'), /only one reading.*--step/, { step: '1h' }, '3'],
    [column('Wh', '950 1.050 2.000'), /"1.050" may be a decimal mark.*--decimal/, { decimal: 'comma' }, '4'],
    [
      column('Shop kWh;Flat kWh', '1;2 1;2'),
      /any of "Shop kWh", "Flat kWh"; give --import-column/,
      { importColumn: [2, 'flat kwh'] },
      '6',
    ],
    [
      column('Meter reading kWh;Sauna kWh', '7;2 8;0 9;0 11;1'),
      /any of .*--import-column/,
      { importColumn: 2 },
      '4',
    ],
    [twoMeters, /many rows share a time.*--meter-column/, { meterColumn: 'Who', meter: 'right' }, '16'],
    [
      twoMeters,
      /--channel-column/,
      { channelColumn: 'Who', importChannel: 'left', exportChannel: 'right' },
      '8',
    ],
  ])('is named with the option that settles it: %#', async (file, message, options, importKWh) => {
    await expect(read(file)).rejects.toThrow(message);
    expect(await read(file, options)).toMatchObject({ importKWh });
  });

  it.each<[ImportOptions, string]>([
    [{ importColumn: 'Power' }, 'no column "Power", only "Time", "kWh"'],
    [{ preset: 'acme' }, '"acme" is not a preset'],
    [{ layout: 'days' }, 'does not have the layout days'],
    [{ timeColumn: 'kWh' }, 'holds no dates or times'],
    [{ encoding: 'klingon' }, 'is not an encoding'],
    [{ meter: 'M7' }, 'no meter "M7"'],
  ])('is not settled by %j, which does not fit the file', async (options, message) => {
    await expect(read(column('kWh', '1 2 1'), options)).rejects.toThrow(message);
  });

  it('refuses commas that are both delimiter and decimal mark', async () => {
    await expect(read(['Time,kWh', every(30, 4, (t) => `${t.at},0,25`)])).rejects.toThrow(
      'save the file with semicolons',
    );
  });
});
