import { describe, expect, it } from 'vitest';
import { Bench } from '../testing/bench.js';

describe('tampering', () => {
  it('with a magnet slows a CT, and shows in STATUS, F.F, the profile and the logbook', () => {
    const bench = new Bench().wait('15m').event('tamper', { for: '15m' });
    expect([bench.peek(')2A') & 0x600000, bench.read('F.F')]).toEqual([0x400000, 'F.F(00100010)']);
    expect(bench.wait('30m').lines('P.01').slice(2)).toEqual([
      'P.01(0260310003000)(00100204)',
      '(0.300)(0.000)',
      'P.01(0260310004500)(00000000)',
      '(0.600)(0.000)',
    ]);
    expect(bench.lines('P.98')).toEqual([
      'P.98(0260310001500)(00100200)()(0)',
      'P.98(0260310003000)(00100400)()(0)',
    ]);
    expect(bench.read('F.F')).toBe('F.F(00100000)');
  });

  it('with a magnet leaves a shunt alone', () => {
    const bench = new Bench({ settings: { sensor: 'shunt' } }).event('tamper');
    expect([bench.value('1.7.0'), bench.snapshot.faults]).toEqual([2.4, ['magneticTamper']]);
  });

  it.each([
    ['neutral', 0.5, [2.4, 5], ['neutralTamper']],
    ['bypass', 0.5, [1.2, 10], ['neutralTamper']],
    ['bypass', 0.1, [2.16, 10], []],
  ])('by %s of %d gives kW and neutral amps of %j, and the faults %j', (method, loss, values, faults) => {
    const bench = new Bench().event('tamper', { method, loss });
    expect([[bench.value('1.7.0'), bench.value('91.7.0')], bench.snapshot.faults]).toEqual([values, faults]);
  });
});

describe('the error record', () => {
  function troubled(): Bench {
    const bench = new Bench();
    for (const kind of ['sag', 'swell', 'outage', 'watchdog-reset', 'clock-jump', 'battery-flat'] as const) {
      bench.wait('1h').event(kind, { for: '1m' });
    }
    return bench.wait('1h');
  }

  it('keeps the last five with their times, over FLAG, in XRAM and in the snapshot', () => {
    const bench = troubled();
    expect(bench.snapshot.errors.map(({ fault }) => fault)).toEqual([
      'batteryLow',
      'clockSet',
      'watchdogReset',
      'powerFailure',
      'overVoltage',
    ]);
    expect([bench.read('F.F'), bench.read('F.F.5'), bench.type(')75$')]).toEqual([
      'F.F(0EC10000)',
      'F.F.5(0080)(02603100200)',
      '07020A03',
    ]);
  });

  it('is cleared over FLAG, or by a magnet held for a second', () => {
    const bench = troubled();
    expect([bench.write('F.F', '0'), bench.read('F.F'), bench.snapshot.errors]).toEqual([
      'ACK',
      'F.F(00000000)',
      [],
    ]);
    expect(troubled().event('tamper', { for: '1s' }).wait('1m').read('F.F')).toBe('F.F(00100000)');
    expect(troubled().event('tamper', { for: '900ms' }).wait('1m').read('F.F')).toBe('F.F(0ED10000)');
  });
});

describe('other events', () => {
  it.each([
    [{}, 4.8],
    [{ factor: 0.5 }, 1.2],
    [{ watts: 1000 }, 3.4],
    [{ factor: 0, watts: -1000 }, -1],
  ])('a load step of %j gives %d kW while it lasts', (step, kW) => {
    const bench = new Bench().event('load-step', { ...step, for: '1h' });
    expect([bench.value('16.7.0'), bench.wait('1h').value('16.7.0')]).toEqual([kW, 2.4]);
  });

  it('a swap brings a new serial number, empty registers and books, and factory settings', () => {
    const bench = new Bench({ settings: { registers: { importKWh: 500 } } })
      .event('clock-jump')
      .event('tamper');
    bench.wait('1h').type(']8=+100 CLS');
    bench.event('meter-swap');
    expect(['C.1.0', '1.8.0', '0.9.1', 'F.F', 'P.01', 'P.98', '1020'].map((id) => bench.read(id))).toEqual([
      'C.1.0(6610000001)',
      '1.8.0(000000.000*kWh)',
      '0.9.1(0010000)',
      'F.F(00000000)',
      'P.01(ERROR)',
      'P.98(ERROR)',
      '1020(00004000)',
    ]);
  });

  it.each([
    [90, 'MAXT'],
    [-45, 'MINT'],
  ])('%d C sets %s', (celsius, bit) => {
    expect(new Bench().event('temperature', { celsius }).snapshot.status).toContain(bit);
  });
});

describe('the LCD', () => {
  it.each([
    ['M', '3 439.999'],
    ['M1', '1      0.0'],
    ['M2', '2    50.00'],
    ['M3.2', '3 439.999'],
    ['M4', '4   0.000'],
    ['M7.1', '7 439.999'],
    ['M9', '9 00.00.00'],
    ['M10', '2026.04.04'],
    ['M13.1', '13   100'],
    ['M17', '17   3.60'],
    ['MR1.1', '15 10.000'],
    ['MR2', '16240.000'],
  ])('after %s shows "%s"', (line, text) => {
    const bench = new Bench().wait('25d');
    bench.type(line);
    expect(bench.snapshot.lcd.text.replace(/ +/, ' ')).toBe(text.replace(/ +/, ' '));
    expect(bench.snapshot.lcd.text.replaceAll('.', '')).toHaveLength(8);
  });

  it('falls back from the battery voltage, and steps with the button', () => {
    const bench = new Bench();
    bench.type('M17');
    expect(bench.wait('5s').snapshot.lcd.item).toBe(3);
    expect(Array.from({ length: 8 }, () => bench.event('button').snapshot.lcd.item)).toEqual([
      9, 10, 13, 15, 16, 1, 2, 3,
    ]);
  });
});
