import { describe, expect, it } from 'vitest';
import { type Lines, every, read } from '../testing/files.js';

const zone = 'Europe/Berlin';
/** Row i holds i + 1 kW, so that each can be found again. Values that only rise need a unit of power. */
const rising = (count: number) => Array.from({ length: count }, (_, i) => 1000 * (i + 1));
const rows = (date: string, times: string) => times.split(' ').map((time, i) => `${date} ${time},${i + 1}`);
const autumn = (times: string) => rows('2025-10-26', times);
const spring = (times: string) => rows('2025-03-30', times);

describe('the repeated hour', () => {
  const starts = autumn('01:30 02:00 02:30 02:00 02:30 03:00');
  const byTurns = [0, 1, 3, 2, 4, 5].map((i) => starts[i] ?? '');

  it.each<[string, Lines]>([
    ['one pass after the other', ['Time,kW', starts]],
    ['newest first', ['Time,kW', starts.toReversed()]],
    ['as 2A and 2B', ['Time,kW', autumn('01:30 2A:00 2A:30 2B:00 2B:30 03:00')]],
    ['row about', ['Time,kW', byTurns]],
    ['stamped at the end', ['End,kW', autumn('02:00 02:30 02:00 02:30 03:00 03:30')]],
    ['stamped at the end by the old clock', ['End,kW', autumn('02:00 02:30 03:00 02:30 03:00 03:30')]],
    [
      'with an end before its start',
      [
        'From,To,kW',
        autumn('01:30,02:00 02:00,02:30 02:30,02:00 02:00,02:30 02:30,03:00 03:00,03:30').map((line) =>
          line.replace(',', ',2025-10-26 '),
        ),
      ],
    ],
    [
      'with offsets',
      ['Time,kW', autumn('01:30+02:00 02:00+02:00 02:30+02:00 02:00+01:00 02:30+01:00 03:00+01:00')],
    ],
  ])('is read %s', async (_how, file) => {
    expect(await read(file, { zone })).toMatchObject({
      start: '2025-10-25T23:30:00Z',
      hours: 3,
      watts: rising(6),
      warnings: [],
    });
  });

  it('is a gap where the file has it only once', async () => {
    const { gaps } = await read(['Time,kW', autumn('01:00 01:30 02:00 02:30 03:00 03:30')], { zone });
    expect(gaps.first).toMatchObject([{ start: '2025-10-26T01:00:00Z', end: '2025-10-26T02:00:00Z' }]);
  });

  it("is settled by the scenario's zone, or by one that the file names", async () => {
    expect(await read(['Time,kW', starts], { defaultZone: zone })).toMatchObject({
      hours: 3,
      zoneFrom: 'default',
    });
    expect(await read([`Time zone: ${zone}`, 'Time,kW', starts])).toMatchObject({
      hours: 3,
      zoneFrom: 'file',
    });
  });

  it.each<[string, Lines]>([
    ['half hours', starts],
    ['half hours row about', byTurns],
    ['hours', autumn('00:00 01:00 02:00 02:00 03:00 04:00')],
    ['American hours', rows('2025-11-02', '00:00 01:00 01:00 02:00 03:00')],
  ])('asks for a zone in %s', async (_what, lines) => {
    await expect(read(['Time,kW', ...lines])).rejects.toThrow(
      /comes twice.*names no time zone; give --zone \w+\/\w+/,
    );
  });

  it('refuses a zone whose clocks do not change then', async () => {
    await expect(read(['Time,kW', starts], { zone: 'America/Chicago' })).rejects.toThrow(
      'clocks in America/Chicago do not change then',
    );
  });
});

describe('the missing hour', () => {
  const starts = spring('01:00 01:30 03:00 03:30');

  it.each<[string, Lines]>([
    ['stamped at the start', ['Time,kW', starts]],
    ['stamped at the end', ['End,kW', spring('01:30 03:00 03:30 04:00')]],
    ['stamped at the end by the old clock', ['End,kW', spring('01:30 02:00 03:30 04:00')]],
    [
      'padded with empty rows',
      ['Time,kW', starts.toSpliced(2, 0, '2025-03-30 02:00,', '2025-03-30 02:30,0')],
    ],
  ])('is no gap when %s', async (_how, file) => {
    expect(await read(file, { zone })).toMatchObject({
      start: '2025-03-30T00:00:00Z',
      hours: 2,
      watts: rising(4),
      warnings: [],
    });
  });

  it('asks for a zone', async () => {
    await expect(read(['Time,kW', starts])).rejects.toThrow(/02:00 is missing.*give --zone Europe\/Berlin/);
  });

  it('shows a clock that stays on winter time, and loses no reading', async () => {
    expect(await read(['Time,kW', spring('01:00 02:00 03:00 04:00')], { zone })).toMatchObject({
      importKWh: '10',
      hours: 4,
      warnings: [expect.stringContaining('winter time')],
    });
  });

  it('keeps one clock for all channels of a file on winter time', async () => {
    const lines = every(
      60,
      48,
      (t, i) => [`${t.at},export,${i === 36 ? 5 : 0}`, `${t.at},import,1`],
      '2025-03-29T00:00',
    );
    expect((await read(['Time,Direction,kW', lines], { zone })).wattsAt('2025-03-30T11:00')).toBe(-4000);
  });
});

describe('days of 23 and 25 hours', () => {
  const hours = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

  describe.each([
    ['2025-03-30', 23],
    ['2025-10-26', 25],
  ])('%s', (date, count) => {
    it.each<[string, Lines]>([
      ['numbered rows', ['Date,Hour,kW', hours(count).map((hour) => `${date},${hour},${hour}`)]],
      [
        'numbered columns',
        [
          `Date,${hours(25)
            .map((hour) => `H${hour}`)
            .join()}`,
          `${date},${hours(count).join()}`,
        ],
      ],
      ['columns of times', [`Date,${every(60, 24, (t) => t.hm).join()}`, `${date},${hours(count).join()}`]],
    ])('counts the time that passes in %s', async (_layout, file) => {
      expect(await read(file, { zone, unit: 'kW' })).toMatchObject({
        hours: count,
        watts: rising(count),
        warnings: [],
      });
      await expect(read(file, { unit: 'kW' })).rejects.toThrow(`has ${count} hours`);
    });
  });

  it('gives daily totals the length of their day', async () => {
    const file = ['Date,kWh', '2025-03-28,24', '2025-03-29,24', '2025-03-30,23', '2025-03-31,24'];
    expect(await read(file, { zone })).toMatchObject({
      hours: 95,
      watts: [1000, 1000, 1000, 1000],
      warnings: [],
    });
  });

  it.each([
    '2025-01-01,2025-02-01,2025-03-01,2025-04-01',
    '2025-01,2025-02,2025-03,2025-04',
    'Jan 2025,Feb 2025,Mar 2025,Apr 2025',
  ])('gives the totals of %s the length of their month', async (months) => {
    const file = ['Month,kWh', months.split(',').map((month, i) => `${month},${[744, 672, 744, 720][i]}`)];
    expect(await read(file)).toMatchObject({ end: '2025-05-01T00:00:00Z', watts: [1000, 1000, 1000, 1000] });
  });
});

describe('day or month first', () => {
  const file = (...dates: string[]) => [
    'Time,kW',
    ...dates.flatMap((date) => every(60, 24, (t) => `${date} ${t.hm},1`)),
  ];

  it('asks when nothing tells', async () => {
    await expect(read(file('03/04/2025'))).rejects.toThrow(
      /"03\/04\/2025" may have the day or the month first; give --date-order/,
    );
    expect(await read(file('03/04/2025'), { dateOrder: 'mdy' })).toMatchObject({
      start: '2025-03-04T00:00:00Z',
    });
  });

  it('goes by a day above 12, however late it comes', async () => {
    const late = ['Time,kW', every(1, 4 * 1440, (t) => `${t.mdy} ${t.hm},1`, '2025-03-10T00:00')];
    expect(await read(late)).toMatchObject({ start: '2025-03-10T00:00:00Z', hours: 96, warnings: [] });
  });

  it('goes by which days follow each other, and says so', async () => {
    expect(await read(file('03/04/2025', '03/05/2025'))).toMatchObject({
      start: '2025-03-04T00:00:00Z',
      warnings: [expect.stringMatching(/month first.*--date-order/)],
    });
  });
});

describe('stamps', () => {
  it('takes a day that runs from 00:15 to midnight as stamped at the end, unless told', async () => {
    const file = ['Time,kW', every(15, 96, (_, _i, end) => `${end.at},1`)];
    expect(await read(file)).toMatchObject({ start: '2025-06-17T00:00:00Z' });
    expect(await read(file, { stamp: 'start' })).toMatchObject({ start: '2025-06-17T00:15:00Z' });
  });

  it('reads a closing 00:00 under the date of the day that it ends', async () => {
    const file = ['Date,Time,kW', every(60, 48, (t, i, end) => `${t.ymd},${end.hm},${i + 1}`)];
    expect(await read(file)).toMatchObject({
      start: '2025-06-17T00:00:00Z',
      watts: rising(48),
      warnings: [],
    });
  });

  it('follows a step that changes', async () => {
    const file = [
      'Time,kW',
      every(30, 8, (t) => `${t.at},1`),
      every(10, 24, (t) => `${t.at},2`, '2025-06-17T04:00'),
    ];
    expect(await read(file)).toMatchObject({
      importKWh: '12',
      hours: 8,
      warnings: [expect.stringContaining('from 30m to 10m')],
    });
  });

  it('reads seconds from the start of a test', async () => {
    const file = ['t (s),P (W)', '0,3600', '10,7200', '20,0', '30,3600'];
    expect(await read(file)).toMatchObject({ importKWh: '0.04', start: '2018-01-01T00:00:00Z' });
  });
});
