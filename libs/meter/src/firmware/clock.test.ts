import { describe, expect, it } from 'vitest';
import { Bench } from '../testing/bench.js';

const aheadMs = (bench: Bench) => Date.parse(bench.snapshot.meterTime) - bench.nowMs;
const headers = (bench: Bench) => bench.lines('P.01').filter((line) => line.startsWith('P'));

describe('the clock', () => {
  it('is exact in an ideal meter', () => {
    expect(aheadMs(new Bench().wait('100d'))).toBe(0);
  });

  it('drifts with its crystal, also without mains, and closes periods by its own time', () => {
    const bench = new Bench({ settings: { errors: { crystalPpm: 1000 } } });
    expect(bench.wait('899s').periods).toHaveLength(0);
    expect(bench.wait('101ms').periods).toHaveLength(1);
    expect(aheadMs(bench.event('outage').wait('99100899ms'))).toBe(100_000);
  });

  it('drifts with temperature, and is trimmed from the instant of the write', () => {
    // 50 degrees from nominal at -0.034 ppm per degree squared is -85 ppm.
    const bench = new Bench();
    bench.type(`)14=+${bench.peek(']7B')}`);
    expect(aheadMs(bench.event('temperature', { celsius: 72 }).wait('100000s'))).toBeCloseTo(-8500, -1);
    bench.type(')6=+34');
    expect(aheadMs(bench.wait('100000s'))).toBeCloseTo(-8500, -1);
    bench.type(')5=+100 RTA1.35000');
    expect(aheadMs(bench.wait('100000s'))).toBeCloseTo(0, -1);
  });

  it('when set, cuts the period short and logs both times', () => {
    const bench = new Bench({ zone: 'Europe/Berlin', start: '2026-04-02T08:00:00Z' }).wait('20m');
    expect(bench.write('0.9.1', '1105012')).toBe('ACK');
    expect(bench.wait('10m').lines('P.98')).toEqual([
      'P.98(1260402102000)(00008020)()(2)(0.9.1)()(0.9.2)()(1105012)(1260402)',
    ]);
    expect(headers(bench)).toEqual([
      'P.01(1260402101500)(00000000)',
      'P.01(1260402102000)(00000024)',
      'P.01(1260402110000)(00000024)',
    ]);
    expect(bench.read('F.F')).toBe('F.F(08000000)');
  });

  it.each([
    [
      ['0.9.1', '2223000'],
      ['0.9.2', '2260704'],
    ],
    [
      ['0.9.2', '1260705'],
      ['0.9.1', '1003000'],
    ],
    [
      ['0.9.1', '1003000'],
      ['0.9.2', '1260705'],
    ],
    [
      ['0.9.1', '00:30:00'],
      ['0.9.2', '26-07-05'],
    ],
    [['C000', '260705003000']],
    [['2015', '001E000105071A']],
  ])('is set to summer time from winter by %j %j', (...writes) => {
    const bench = new Bench({ zone: 'Europe/Berlin' }).wait('23h30m');
    for (const [id = '', value = ''] of writes) expect(bench.write(id, value)).toBe('ACK');
    expect(bench.snapshot.meterTime).toBe('2026-07-04T22:30:00Z');
  });

  it.each([
    ['0.9.1', '0246000'],
    ['0.9.1', '3120000'],
    ['0.9.1', ''],
    ['0.9.2', '0260230'],
    ['0.9.2', '000000'],
  ])('refuses %s(%s)', (id, value) => {
    const bench = new Bench();
    expect([bench.write(id, value), bench.journal]).toEqual(['(ERROR02 BAD VALUE)', []]);
  });

  it('is lost in an outage on a flat battery, and marks its periods until it is set', () => {
    const bench = new Bench().event('battery-flat').wait('15m');
    expect([bench.read('F.F'), aheadMs(bench)]).toEqual(['F.F(00010001)', 0]);
    bench.event('outage', { for: '1m' }).wait('31m');
    expect([bench.snapshot.meterTime, bench.read('F.F')]).toEqual(['2000-01-01T00:30:00Z', 'F.F(04030003)']);
    expect(bench.peek(')2A') & 0x90000).toBe(0x90000);
    bench.write('C000', '2260310004500');
    expect(bench.wait('30m').snapshot.faults).toEqual(['batteryLow']);
    expect(headers(bench)).toEqual([
      'P.01(0260310001500)(00010000)',
      'P.01(0000101001500)(000100E6)',
      'P.01(0000101003000)(00010006)',
      'P.01(0260310010000)(00010024)',
      'P.01(0260310011500)(00010000)',
    ]);
    expect(bench.lines('P.98', '02603100010;').map((line) => line.slice(5, 28))).toEqual([
      '0260310001500)(00000080',
      '0000101000000)(00000002',
      '0000101000000)(00000040',
      '0000101003000)(00008020',
    ]);
    expect(bench.read('0.1.0')).toBe('0.1.0(00)');
  });
});

describe('daylight saving', () => {
  it('skips an hour of stamps in spring, and no period', () => {
    const bench = new Bench({ zone: 'Europe/Berlin', start: '2026-03-29T00:00:00Z' }).wait('2h');
    expect(headers(bench)).toEqual([
      'P.01(0260329011500)(00000000)',
      'P.01(1260329030000)(00000008)',
      'P.01(1260329031500)(00000000)',
    ]);
    expect([bench.periods.length, bench.read('0.9.1'), bench.lines('P.98')]).toEqual([
      8,
      '0.9.1(1040000)',
      ['P.98(1260329030000)(00000008)()(0)'],
    ]);
  });

  it('tells the repeated autumn hour apart by its season digit, in answers and in requests', () => {
    const bench = new Bench({ zone: 'Europe/Berlin', start: '2026-10-25T00:00:00Z' }).wait('2h');
    expect(headers(bench)).toEqual([
      'P.01(1261025021500)(00000000)',
      'P.01(0261025020000)(00000008)',
      'P.01(0261025021500)(00000000)',
    ]);
    expect(bench.lines('P.01', '12610250215;12610250230')[0]).toBe('P.01(1261025023000)(00000000)');
    expect(bench.lines('P.01', '02610250215;02610250230')[0]).toBe('P.01(0261025023000)(00000000)');
    expect(
      bench.lines('P.01', '12610250230;02610250230').filter((line) => line.startsWith('(')),
    ).toHaveLength(4);
  });
});
