/** The DE/FE test vectors of the data sheet and the Demo Board User's Manual, and those derived from them. */
import { describe, expect, it } from 'vitest';
import { Bench, steady } from '../testing/bench.js';
import { coefficientsFor, quantFor, sensorErrorsOf } from './calibration.js';
import { compensatedGain } from './temperature.js';
import { phadjFor, rootOf } from './units.js';

const DEGREE = Math.PI / 180;
const whPerPulse = (bench: Bench) => bench.meter.deviceNow(bench.nowMs).setup.whPerPulse;

describe('test vectors', () => {
  it('a count of W0SUM is 0.08356 uWh', () => {
    const bench = new Bench().wait('10d');
    expect((bench.value('1.8.0') * 1e9) / bench.counts(')2C')).toBeCloseTo(0.08356, 5);
  });

  it('WRATE 122 gives Kh 3.1875 Wh, and 389 gives 0.99967 Wh', () => {
    const bench = new Bench();
    expect(whPerPulse(bench)).toBeCloseTo(3.1875, 4);
    bench.type(']11=+389');
    expect(whPerPulse(bench)).toBeCloseTo(0.99967, 5);
  });

  it.each([
    [120, 30, 1],
    [240, 150, 10],
  ])('at Kh 1, %d V and %d A give %d pulses a second', (volts, amps, hertz) => {
    const bench = new Bench({ load: steady(volts, amps), settings: { firmware: { WRATE: 389 } } }).wait(
      '10000s',
    );
    expect(bench.peek(')6F') / 10_000 / hertz).toBeCloseTo(1 / 0.99967, 3);
  });

  it('SAG_THR 443000 is 80 V rms', () => {
    const sagAt = (volts: number) => new Bench().event('sag', { volts }).snapshot.status.includes('SAGA');
    expect(new Bench().peek(']14')).toBe(443_000);
    expect([sagAt(79.9), sagAt(80.1)]).toEqual([true, false]);
  });

  it('IThrshldA 241610 is 80 mA at an IMAX of 442 A', () => {
    const settings = { imax: 442, firmware: { IThrshldA: 241_610 } };
    const counts = (amps: number) =>
      new Bench({ settings, load: steady(240, amps) }).wait('1m').counts(')2C');
    expect(rootOf(0.08, 442)).toBe(241_610);
    expect(counts(0.078)).toBe(0);
    expect(counts(0.082)).toBeGreaterThan(0);
  });

  it('the sensor reads 518,203,584 at 25 C, and 449,648,000 means 85.3 C', () => {
    expect(new Bench({ settings: { ambientCelsius: 25 } }).peek(']7B')).toBe(2 * 518_203_584);
    const hot = new Bench({ settings: { ambientCelsius: 85.3 } });
    expect(hot.peek(']6') / 449_648_000).toBeCloseTo(1, 4);
    expect(hot.type(`)14=+${2 * 518_203_584} M1`) + hot.snapshot.lcd.text).toBe('1    60.3');
  });

  it('a crystal fit of 10.89, 0.122 and -0.00714 is trimmed by 109, 12 and 7, each against its error', () => {
    const errors = { crystalPpm: 10.89, crystalPpmPerC: 0.122, crystalPpmPerC2: -0.00714 };
    expect(new Bench({ settings: { errors, calibrated: true } }).type(')4???')).toBe('-109 -12 +7');
  });

  it('SAG_CNT 80 is 31.74 ms', () => {
    const logged = (length: string) =>
      new Bench().event('sag', { for: length }).wait('1s').read('P.98') !== 'P.98(ERROR)';
    expect([logged('31ms'), logged('32ms')]).toEqual([false, true]);
  });

  it('one interval at 240 V and 10 A gives the documented sums and 0.20910 pulses', () => {
    const bench = new Bench().wait('1s');
    expect(bench.type(']76???')).toBe('+7976724 +958741 +66366343');
    expect(bench.counts(')2C')).toBe(7_976_724);
    expect(bench.peek(']7D') / 2 ** 32).toBeCloseTo(0.2091, 5);
  });

  it.each([
    [50, 85_196_800],
    [60, 102_236_160],
  ])('%d Hz is FREQ_X %d', (hertz, word) => {
    expect(new Bench({ load: steady(240, 10, 0, hertz) }).peek(']79')).toBe(word);
  });

  it.each([
    [50, 1143],
    [60, 1372],
  ])('a delay of 0.5 degrees at %d Hz is PHADJ %d', (hertz, phadj) => {
    expect(Math.round(phadjFor(0.5 * DEGREE, hertz))).toBe(phadj);
    const bench = new Bench({ load: steady(240, 10, 0, hertz) });
    bench.type(`]C=+${phadj}`);
    expect(Math.atan2(bench.peek(']75'), bench.peek(']76')) / DEGREE).toBeCloseTo(0.5, 3);
  });

  it.each([
    [60, 16_373.67],
    [-60, 16_362.68],
  ])('PPMC 150 and PPMC2 -392 at %d C from nominal give GAIN_ADJ %d', (delta, gain) => {
    expect(compensatedGain(10 * delta, 150, -392)).toBeCloseTo(gain, 2);
    const bench = new Bench({ settings: { calibrated: true, ambientCelsius: 22 + delta } });
    expect(bench.peek(']12')).toBe(Math.floor(gain));
  });

  it('an error of +1 % at 240 V and 1 A needs QUANT -25931', () => {
    expect(quantFor(0.01, 240, 600 * 208)).toBe(-25_931);
    const bench = new Bench({ load: steady(240, 1) });
    const before = bench.peek(']76');
    bench.type(']13=-25931');
    expect(bench.peek(']76') / before).toBeCloseTo(0.99, 5);
  });

  it('the worked calibration gives 0.3 degrees, CAL_V 16222, CAL_I 16711 and PHADJ 686 by both methods', () => {
    const three = { voltage: 0.01, at0: -0.01021357, at60: -0.00123712 };
    for (const measured of [three, { ...three, opposite: { at180: -0.01021357, at300: -0.01919002 } }]) {
      const errors = sensorErrorsOf(measured);
      expect(errors.leadRadians / DEGREE).toBeCloseTo(0.3, 5);
      expect(coefficientsFor(errors, 50)).toEqual({ calV: 16222, calI: 16711, phadj: 686 });
    }
  });

  it('the default limits are 80 mA, 407.3 V, 50.9 A and 40 V in root units', () => {
    const bench = new Bench();
    const limits = [')0', ')2', ')3', ')12'].map((item) => bench.peek(item));
    [513_421, 906_156_350, 326_739_068, 88_992_958].forEach((root, index) => {
      expect((limits[index] ?? 0) / root).toBeCloseTo(1, 5);
    });
  });
});
