import { describe, expect, it } from 'vitest';
import { Bench, type BenchOptions, steady } from '../testing/bench.js';

/** W0SUM at 240 V and 10 A. */
const W = 7_976_724;
const I2 = 958_741;

function after(line: string, options?: BenchOptions): Bench {
  const bench = new Bench(options);
  expect(bench.type(line)).toBe('');
  return bench;
}

describe('the compute engine', () => {
  it('splits a lagging load into Wh and VARh, and counts export apart', () => {
    const bench = new Bench({ load: steady(240, 10, 60) })
      .wait('10h')
      .setLoad(steady(240, 10, 240))
      .wait('5h');
    const kilo = ['1.8.0', '3.8.0', '2.8.0', '4.8.0', '9.8.0', '16.8.0'].map((id) => bench.value(id));
    [12, 20.785, 6, 10.392, 36, 6].forEach((expected, index) => expect(kilo[index]).toBeCloseTo(expected, 2));
    expect(bench.counts(')54')).toBe(bench.counts(')2C') - bench.counts(')44'));
    expect(bench.read('13.7.0')).toBe('13.7.0(0.500)');
  });

  it('under EQU 0 bills element A, while B watches the neutral', () => {
    const bench = after(']A=2000').wait('10h');
    expect([bench.peek(']76'), bench.peek(']72')]).toEqual([W, W / 2]);
    expect([bench.value('1.8.0'), bench.value('41.8.0')]).toEqual([23.999, 11.999]);
  });

  it('under EQU 1 measures VA (IA - IB) / 2', () => {
    // 70 % of 2400 W on one 120 V leg: IA is 14 A and IB is -6 A.
    const bench = new Bench({ settings: { equation: 1, balance: 0.7 } }).wait('10h');
    expect(bench.peek(']76')).toBe(W);
    expect(bench.peek(']72') / W).toBeCloseTo(-0.3, 6);
    expect(bench.peek(']77') / I2).toBeCloseTo(4, 5);
    expect(bench.peek(']73') / I2).toBeCloseTo(0.36, 5);
    expect(['1.8.0', '9.8.0', '31.7.0', '91.7.0'].map((id) => bench.value(id))).toEqual([
      23.999, 23.999, 10, 8,
    ]);
  });

  it('under EQU 2 adds two elements, each with its own voltage and range', () => {
    const options = { settings: { equation: 2 as const, balance: 0.75 } };
    expect(['1.8.0', '21.8.0', '41.8.0'].map((id) => new Bench(options).wait('10h').value(id))).toEqual([
      23.999, 17.999, 5.999,
    ]);
    expect(after(']B=2000', options).wait('10h').value('1.8.0')).toBe(20.999);
    expect(after(')15=+4160', options).wait('10h').value('1.8.0')).toBe(29.999);
  });

  it('follows EQU as written, on a board that stays wired as it was', () => {
    // 36,008 intervals of 4800 W.
    expect(after('RI0=50').wait('10h').value('1.8.0')).toBe(47.998);
  });

  it('multiplies a shunt channel by 8, which the firmware takes out again', () => {
    const bench = after(']10=5024').wait('10h');
    expect(bench.peek(']76') / W).toBeCloseTo(8, 5);
    expect(bench.value('1.8.0')).toBe(23.999);
    expect(new Bench({ settings: { sensor: 'shunt' } }).wait('10h').value('1.8.0')).toBe(23.999);
  });

  it('scales by the Vmax and Imax that it is told, from that instant', () => {
    const bench = new Bench().wait('10h');
    bench.type(')9=+3000');
    expect([bench.value('1.8.0'), bench.value('32.7.0')]).toEqual([23.999, 120]);
    expect(bench.wait('10h').value('1.8.0')).toBe(35.999);
  });

  it('sums over PRE_SAMPS x SUM_CYCLES samples', () => {
    const bench = after('RI1=72').wait('1000s');
    // Code 1 is 50 samples, and 0x32 is 50 blocks.
    expect(bench.peek(']76') / W).toBeCloseTo(2500 / 2520, 6);
    expect(bench.peek(')2B')).toBe(Math.floor((1000 * 32768) / 13 / 2500));
    expect(bench.value('1.7.0')).toBe(2.4);
  });

  it.each([
    [']8=2000', ']76', 0.5],
    [']9=6000', ']76', 1.5],
    [']12=2000', ']76', 0.25],
    [']13=+3250', ']76', (W + 1000) / W],
    [']18=+3250', ']72', (W + 1000) / W],
    [']15=+3250', ']75', 1000 / W],
    [']1B=-3250', ']71', -1000 / W],
    [']16=+3250', ']77', (I2 + 1000) / W],
  ])('after %s, %s is %d of the usual W0SUM', (line, word, ratio) => {
    expect(after(line).peek(word) / W).toBeCloseTo(ratio, 6);
  });

  it('saturates at the ADC and in its sums, and never wraps', () => {
    expect(new Bench({ load: steady(240, 500) }).value('31.7.0')).toBe(208);
    expect(after(']8=7FFF=7FFF ]12=7FFF', { load: steady(600, 208) }).peek(']76')).toBe(2 ** 31 - 1);
  });

  it.each([50, 60])('counts two zero crossings a cycle at %d Hz', (hertz) => {
    const bench = new Bench({ load: steady(240, 10, 0, hertz) }).wait('4095s');
    // 4096 intervals take 4095 s.
    expect(bench.peek(')64')).toBe(4095 * 2 * hertz);
    expect([2 * hertz - 1, 2 * hertz]).toContain(bench.peek(']7C'));
  });

  it('stops with CE0, keeping its last sums, and goes on with CE1', () => {
    const bench = new Bench().wait('10m');
    bench.type('CE0');
    const stopped = bench.counts(')2C');
    bench.setLoad(steady(240, 20)).wait('10m');
    expect([bench.counts(')2C'), bench.peek(']76'), bench.snapshot.lcd.text]).toEqual([stopped, W, 'CE OFF']);
    bench.type('CE1');
    expect(bench.wait('10s').counts(')2C') - stopped).toBe(10 * bench.peek(']76'));
  });
});

describe('the pulse outputs', () => {
  const pulsesIn1000Intervals = (line: string, load = steady(240, 10, 60)) =>
    after(line, { load }).wait('1000s').snapshot.pulses;
  // At 240 V and 10 A, an interval is worth 0.20910 pulses of VAh.
  it.each([
    [']10=5020', 104],
    [']10=5021', 1],
    [']10=5022', 1672],
    [']10=5023', 26],
    [')7=+4', 181],
    [')7=+8', 25],
    [')7=+12', 1739],
    [')7=+15', 209],
    [')7=+19', 104],
    [')7=+27', 0],
    [')7=+3', 0],
    [')7=+15 ]10=5000', 104],
  ])('%s gives %d Wh pulses', (line, pulses) => {
    expect(pulsesIn1000Intervals(line)).toEqual({ wh: pulses, varh: expect.any(Number) as number });
  });

  it('gives VARh pulses, and export pulses when told to', () => {
    expect(pulsesIn1000Intervals(')7=+27', steady(240, 10, 240))).toEqual({ wh: 104, varh: 181 });
  });

  it('saturates at 7.5 kHz', () => {
    expect(pulsesIn1000Intervals(']10=5022=7FFF', steady(240, 200)).wh / 999.756).toBeCloseTo(7500, 1);
  });
});

describe('the firmware', () => {
  it('records nothing in creep, and drops the part of a pulse', () => {
    const bench = new Bench().wait('2s').setLoad(steady(240, 0.07)).wait('1d');
    expect([bench.counts(')2C'), bench.peek(']7D'), bench.value('31.7.0')]).toEqual([2 * W, 0, 0]);
    expect(bench.peek(')2A') & 1).toBe(1);
    bench.type(')0=0');
    expect(bench.wait('10h').value('1.8.0')).toBe(0.169);
  });

  it('is in creep under VThrshld too, with no frequency or edges', () => {
    const bench = new Bench({ load: steady(35, 10) }).wait('1h');
    expect([bench.counts(')2C'), bench.peek(')21'), bench.peek(')64')]).toEqual([0, 0, 0]);
    expect(new Bench({ load: steady(240, 10, 0, 71) }).value('14.7.0')).toBe(0);
  });

  it('takes VAh from Vrms x Irms, or from Wh and VARh', () => {
    // Doubling the squared current with QUANT_I moves only the first method.
    expect(after(`]16=+${Math.round(3.25 * I2)}`).value('9.7.0')).toBeCloseTo(2.4 * Math.SQRT2, 2);
    expect(after(`]16=+${Math.round(3.25 * I2)} )1=1`).value('9.7.0')).toBe(2.4);
  });

  it('shows over-voltage and over-current in STATUS', () => {
    const status = (volts: number, amps: number) =>
      new Bench({ load: steady(volts, amps) }).peek(')2A') & 0xffff;
    expect([status(400, 50), status(410, 50), status(400, 52)]).toEqual([0, 0x0060, 0x1800]);
  });

  it('counts intervals and operating time, and clears its accumulators with Config bit 1', () => {
    const bench = new Bench().wait('1d');
    expect([bench.peek(')2B'), bench.peek(')6E'), bench.value('C.8.0')]).toEqual([86_421, 86_400, 24]);
    bench.type(')1=2');
    expect([bench.peek(')1'), bench.peek(')2B'), bench.counts(')2C'), bench.value('1.8.2')]).toEqual([
      0, 0, 0, 0,
    ]);
    expect(bench.wait('30s').counts(')2C')).toBe(bench.peek(')2B') * W);
  });
});
