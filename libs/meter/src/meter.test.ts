import { describe, expect, it } from 'vitest';
import { Bench, ms, START, steady } from './testing/bench.js';

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

describe('a meter at 240 V and 10 A', () => {
  it('reads 57.600 kWh after a day, and its 96 periods add up to the register', () => {
    const bench = new Bench().wait('1d');
    const registerWh = Math.round(bench.value('1.8.0') * 1000);
    expect(Math.abs(registerWh - 57_600)).toBeLessThanOrEqual(3);
    const [header, ...lines] = bench.lines('P.01');
    expect(header).toBe('P.01(0260310001500)(00000000)');
    expect(lines).toHaveLength(96);
    expect(sum(lines.map((line) => Math.round(parseFloat(line.slice(1)) * 1000)))).toBe(registerWh);
    expect(sum(bench.periods.map((period) => period.importWh))).toBe(registerWh);
  });

  it('gives a readout of its registers and present values', () => {
    // 12 h hold 43,210 whole intervals, which is 28,799.6 Wh; 06:00 comes after 21,605 of them, 14,399.8 Wh.
    expect(new Bench().wait('12h').flag.readout().split('\r\n')).toEqual([
      'F.F(00000000)',
      '0.0.0(10000001)',
      'C.1.0(6510000001)',
      '0.9.1(0120000)',
      '0.9.2(0260310)',
      '0.1.0(00)',
      '1.8.0(000028.799*kWh)',
      '1.8.1(000014.400*kWh)',
      '1.8.2(000014.399*kWh)',
      '2.8.0(000000.000*kWh)',
      '2.8.1(000000.000*kWh)',
      '2.8.2(000000.000*kWh)',
      expect.stringMatching(/^1\.6\.0\(02\.40[04]\*kW\)\(0260310\d{4}\)$/),
      '3.8.0(000000.000*kvarh)',
      '4.8.0(000000.000*kvarh)',
      '9.8.0(000028.799*kVAh)',
      '1.7.0(02.400*kW)',
      '2.7.0(00.000*kW)',
      '3.7.0(00.000*kvar)',
      '4.7.0(00.000*kvar)',
      '32.7.0(240.00*V)',
      '31.7.0(10.000*A)',
      '13.7.0(1.000)',
      '14.7.0(50.00*Hz)',
      'C.7.0(0000)',
      '',
    ]);
  });

  it('counts exactly past 2^53 counts', () => {
    const bench = new Bench({ load: steady(500, 200), settings: { profile: { period: '1h' } } }).wait('400d');
    const intervals = (BigInt(ms('400d')) * 32768n) / (2520n * 13_000n);
    const expected = intervals * BigInt(bench.peek(']76'));
    expect(expected).toBeGreaterThan(2n ** 53n);
    expect(BigInt(`0x${bench.type(')2C$$').replace(' ', '')}`)).toBe(expected);
  });

  it('wraps at a million kWh without a break in the profile', () => {
    const bench = new Bench({ settings: { registers: { importKWh: 999_999 } } }).wait('1h');
    expect(bench.read('1.8.0')).toBe('1.8.0(000001.399*kWh)');
    expect(bench.periods.map((period) => period.importWh)).toEqual([599, 600, 600, 600]);
  });

  it('reports recorded beside injected energy, whatever became of the registers', () => {
    const bench = new Bench({ settings: { errors: { currentGainPercent: 1 }, registers: { importKWh: 5 } } });
    bench.wait('5h').type(')1=2');
    bench
      .wait('5h')
      .event('meter-swap')
      .wait('5h')
      .setLoad(steady(240, 5, 180))
      .wait('5h');
    const metering = bench.meter.metering(bench.nowMs);
    expect(metering.injectedImportWh).toBeCloseTo(36_000, 2);
    expect(metering.injectedExportWh).toBeCloseTo(6000, 2);
    expect(metering.recordedImportWh / 36_000).toBeCloseTo(1.01, 4);
    expect(metering.recordedExportWh / 6000).toBeCloseTo(1.01, 3);
  });

  it('answers for an instant that it has already passed', () => {
    const bench = new Bench().wait('1d');
    bench.read('P.01', ';');
    const noonMs = Date.parse(START) + ms('12h');
    expect(bench.meter.periods(-Infinity, Infinity, noonMs)).toHaveLength(48);
    expect(bench.meter.metering(noonMs).injectedImportWh).toBe(28_800);
  });

  it('ignores what was over before it was installed', () => {
    const bench = new Bench();
    const outage = { kind: 'outage', damagedCopies: 0, damagedCalibration: false } as const;
    bench.apply({ kind: 'meter-swap', atMs: bench.nowMs - 1 });
    bench.apply({ ...outage, atMs: bench.nowMs - 2000, untilMs: bench.nowMs - 1000 });
    bench.apply({ ...outage, atMs: bench.nowMs - 2000, id: 'a' });
    bench.apply({ kind: 'end-event', atMs: bench.nowMs - 1000, id: 'a' });
    expect(bench.wait('1h').flag.readout()).toBe(new Bench().wait('1h').flag.readout());
  });
});
