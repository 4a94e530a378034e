import { describe, expect, it } from 'vitest';
import { isoTime, Zone } from '@app/core';
import { parseLogbook } from './logbook.js';
import { parseProfile } from './profile.js';

/** A header and one line for each value of its one channel. */
function lines(
  stamp: string,
  status: string,
  values: string[],
  channel = '(1.29.0)(kWh)',
  minutes = 15,
): string {
  return `P.01(${stamp})(${status})(${minutes})(1)${channel}\r\n${values.map((value) => `(${value})\r\n`).join('')}`;
}

const periodsOf = (text: string, zone = 'UTC') => parseProfile(text, Zone.of(zone)).periods;

/** Each period as its UTC time of day and its values, with a ? if it is suspect. */
function summary(text: string, zone?: string): string[] {
  return periodsOf(text, zone).map(
    ({ endMs, values, suspect }) =>
      `${isoTime(endMs).slice(11, 16)} ${values.map(({ value }) => value).join(' ')}${suspect ? '?' : ''}`,
  );
}

describe('channels', () => {
  it('turns power, energy and register readings into energy, and keeps the rest', () => {
    const text =
      'P.01(0260314001500)(00000000)(15)(5)(1.5)(kW)(1-0:2.29.0)(Wh)(3.8.0)(kVArh)(32.25)(V)(9.5)()\r\n' +
      '(0.400)(00000)(0010.100)(230.1)(1)\r\n(0.413)(00125)(0010.350)(229.8)(2)\r\n';
    expect(periodsOf(text)[1]).toEqual({
      startMs: Date.parse('2026-03-14T00:15Z'),
      endMs: Date.parse('2026-03-14T00:30Z'),
      status: 0,
      suspect: false,
      closed: true,
      values: [
        { obis: '1.29.0', value: '0.10325', unit: 'kWh' },
        { obis: '2.29.0', value: '0.125', unit: 'kWh' },
        { obis: '3.29.0', value: '0.250', unit: 'kvarh' },
        { obis: '32.25', value: '229.8', unit: 'V' },
        { obis: '9.29.0', value: '0.5', unit: 'kVAh' },
      ],
    });
  });

  it.each([
    [5, '1.500', '0.125'],
    [10, '0.006', '0.001'],
    [30, '0,250*kW', '0.125'],
    [60, '0.125', '0.125'],
  ])('turns %d minutes at %s kW into %s kWh', (minutes, power, energy) => {
    expect(summary(lines('0260314010000', '00', [power], '(1.5)(kW)', minutes))).toEqual([`01:00 ${energy}`]);
  });

  it('counts a quantity once when it comes in two forms', () => {
    expect(summary('P.01(0260314001500)(00)(15)(2)(1.5)(kW)(1.29)(kWh)(0.4)(0.101)')).toEqual([
      '00:15 0.101',
    ]);
  });

  it('follows a register over its rollover, but not over a reset', () => {
    const readings = ['999999.700', '999999.900', '000000.150', '000000.400', '000000.010', '000000.020'];
    expect(summary(lines('0260314000000', '00', readings, '(1.8.0)(kWh)'))).toEqual([
      '00:15 0.200',
      '00:30 0.250',
      '00:45 0.250',
      '01:00 ?',
      '01:15 0.010',
    ]);
  });

  it("doubts a register's advance over a gap", () => {
    const text =
      lines('0260314000000', '00', ['1.0'], '(1.8)(kWh)') +
      lines('0260314010000', '00', ['3.0'], '(1.8)(kWh)');
    expect(summary(text)).toEqual(['01:00 2.0?']);
  });

  it.each(['', 'ER23', '(ER11)'])('leaves out a cell that reads (%s), and shifts no other', (cell) => {
    expect(summary(lines('0260314001500', '00', [cell, '0.2']))).toEqual(['00:15 ?', '00:30 0.2']);
  });
});

describe('time', () => {
  it('has no gap when the clocks go forward', () => {
    const text = lines('0260329014500', '00', ['1']) + lines('1260329030000', '08', ['2', '3']);
    expect(summary(text, 'Europe/Berlin')).toEqual(['00:45 1', '01:00 2', '01:15 3']);
  });

  it.each([
    ['with season digits', '1261025023000', '0261025020000', '0261025023000'],
    ['with letters', '261025023000S', '261025020000W', '261025023000W'],
    ['by their order alone', '261025023000', '2610250200', '26-10-25 02:30'],
  ])('keeps both passes of the autumn hour apart %s', (_, first, second, third) => {
    const text = lines(first, '00', ['1', '1']) + lines(second, '08', ['1', '1']) + lines(third, '00', ['1']);
    expect(summary(text, 'Europe/Berlin')).toEqual(['00:30 1', '00:45 1', '01:00 1', '01:15 1', '01:30 1']);
  });

  it('counts lines on across a change of the clocks', () => {
    expect(summary(lines('1261101013000', '00', ['1', '2', '3'], undefined, 30), 'America/New_York')).toEqual(
      ['05:30 1', '06:00 2', '06:30 3'],
    );
  });

  it("keeps a meter's local grid where it is not UTC's", () => {
    expect(summary(lines('0260314120000', '00', ['1', '2'], undefined, 60), 'Asia/Kolkata')).toEqual([
      '06:30 1',
      '07:30 2',
    ]);
    expect(summary(lines('0260329000000', '00', ['1', '2'], undefined, 1440), 'Europe/Berlin')).toEqual([
      '23:00 1',
      '22:00 2',
    ]);
  });

  it('takes 24:00 for midnight', () => {
    expect(periodsOf(lines('260314240000', '00', ['1']))[0]?.endMs).toBe(Date.parse('2026-03-15T00:00Z'));
  });
});

describe('pieces', () => {
  it('are rounded up and summed around an outage', () => {
    const text =
      lines('0260314003712', '84', ['0.190']) +
      lines('0260314004500', '44', ['0.005']) +
      lines('0260314005001', '84', ['0.050']) +
      lines('0260314020000', '44', ['0.105']);
    expect(summary(text)).toEqual(['00:45 0.195?', '01:00 0.050?', '02:00 0.105?']);
    expect(periodsOf(text).map(({ status, closed }) => [status, closed])).toEqual([
      [0xc4, true],
      [0x84, true],
      [0x44, true],
    ]);
  });

  it('leave a period open while only its beginning is known', () => {
    expect(periodsOf(lines('0260314003712', '84', ['0.190']))[0]?.closed).toBe(false);
  });

  it('leave out the periods that a clock set forward skips', () => {
    const text = lines('0260314002000', '24', ['0.2']) + lines('0260314011500', '24', ['0.4']);
    expect(summary(text)).toEqual(['00:30 0.2?', '01:15 0.4?']);
  });

  it.each([
    ['energy', '(1.29.0)(kWh)', ['0.6', '0.6'], ['0.2'], ['0.4'], ['0.6', '0.6']],
    ['registers', '(1.8.0)(kWh)', ['10.0', '10.6', '11.2'], ['11.4'], ['11.8'], ['12.4', '13.0']],
  ])('of %s are summed over both passes of a clock set back', (_, channel, first, cut, resumed, second) => {
    const text =
      lines(first.length === 2 ? '0260314001500' : '0260314000000', '00', first, channel) +
      lines('0260314003500', '24', cut, channel) +
      lines('0260314001500', '24', resumed, channel) +
      lines('0260314003000', '00', second, channel);
    expect(summary(text)).toEqual(['00:15 1.0?', '00:30 1.2', '00:45 0.8?']);
  });

  it('count as a second pass by their own mark, where the range hides the setting of the clock', () => {
    const text =
      lines('0260314003000', '00', ['0.6', '0.6']) +
      lines('0260314001500', '00', ['0.6']) +
      lines('0260314003000', '24', ['0.6']);
    expect(summary(text)).toEqual(['00:15 0.6', '00:30 1.2?', '00:45 0.6']);
  });

  it('are dropped when the meter merely repeats them', () => {
    const text =
      lines('0260314001500', '00', ['0.1', '0.2']) + lines('0260314001500', '00', ['0.1', '0.2', '0.3']);
    expect(summary(text)).toEqual(['00:15 0.1', '00:30 0.2', '00:45 0.3']);
  });
});

describe('a profile that does not fit its layout', () => {
  it.each([
    ['P.01(0261314001500)(00)(15)(1)(1.5)(kW)(1)', '"0261314001500" is not a time stamp'],
    ['P.01(0260314001500)(zz)(15)(1)(1.5)(kW)(1)', 'not a status word'],
    ['P.01(0260314001500)(00)(0)(1)(1.5)(kW)(1)', 'not a period'],
    ['P.01(0260314001500)(00)(15)(2)(1.5)(kW)(2.5)(kW)(1)(2)(3)', 'do not fill'],
    ['P.01(0260314001500)(00)(15)(1)(1.5)(kW)(1)(2', 'inside a bracket'],
  ])('is refused whole: %s', (text, cause) => expect(() => periodsOf(text)).toThrow(cause));
});

describe('the logbook', () => {
  it('keeps events of one second apart, and stamps that run backwards in order', () => {
    const text =
      'P.98(1260402101500)(00008020)()(2)(0.9.1)()(0.9.2)()(1091512)(1260402)\r\n' +
      'P.98(1260402093000)(00100080)()(0)\r\nP.98(1260402093000)(00100080)()(0)\r\n';
    const entries = parseLogbook(text, Zone.of('Europe/Berlin'), 'vdew');
    expect(entries.map(({ timeMs, ordinal, events }) => [isoTime(timeMs), ordinal, events])).toEqual([
      ['2026-04-02T08:15:00Z', 0, ['clock-set', 'before-clock-set']],
      ['2026-04-02T07:30:00Z', 0, ['power-failed', 'bit-20']],
      ['2026-04-02T07:30:00Z', 1, ['power-failed', 'bit-20']],
    ]);
    expect(entries[0]?.values).toEqual([
      { id: '0.9.1', value: '1091512' },
      { id: '0.9.2', value: '1260402' },
    ]);
  });

  it("names the bits of MetCom's status", () => {
    const [entry] = parseLogbook('P.98(1260402101500)(08)()(1)(C.11.0)()(17)', Zone.of('UTC'), 'metcom');
    expect(entry).toMatchObject({ events: ['summer-time'], values: [{ id: 'C.11.0', value: '17' }] });
  });
});
