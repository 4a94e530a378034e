import { describe, expect, it } from 'vitest';
import { calibrate } from '../console/calibration-macro.js';
import { Bench, type BenchOptions, steady } from '../testing/bench.js';

const ERRORS = { currentGainPercent: 2, voltageGainPercent: -1, phaseDegrees: 0.5 };

/** In percent, from the register over FLAG, in 20 h at 240 V and 30 A. */
function errorAt(bench: Bench, degrees: number, hertz = 50): number {
  const before = bench.setLoad(steady(240, 30, degrees, hertz)).value('16.8.0');
  return (
    100 * ((bench.wait('20h').value('16.8.0') - before) / (144 * Math.cos((degrees * Math.PI) / 180)) - 1)
  );
}

const worstError = (bench: Bench, hertz = 50) =>
  Math.max(...[0, 60, 300].map((degrees) => Math.abs(errorAt(bench, degrees, hertz))));

describe('imperfect hardware', () => {
  it('follows the vendor’s error model', () => {
    const bench = new Bench({ settings: { errors: ERRORS } });
    // 1.02 x 0.99 x cos(angle - 0.5) / cos(angle) - 1
    expect(errorAt(bench, 0)).toBeCloseTo(0.976, 2);
    expect(errorAt(bench, 60)).toBeCloseTo(2.502, 2);
  });

  it('is spread over a group by seed and address, and taken out by factory calibration', () => {
    const errors = { currentGainPercent: { mean: 1, deviation: 0.5 }, phaseDegrees: { deviation: 0.3 } };
    const gains = (calibrated: boolean) =>
      Array.from(
        { length: 300 },
        (_, index) => new Bench({ address: String(index), settings: { errors, calibrated } }),
      ).map((bench) => 100 * (bench.peek(']76') / 7_976_724 - 1));
    const raw = gains(false);
    const mean = raw.reduce((sum, gain) => sum + gain) / raw.length;
    expect(mean).toBeCloseTo(1, 1);
    expect(Math.sqrt(raw.reduce((sum, gain) => sum + (gain - mean) ** 2, 0) / raw.length)).toBeCloseTo(
      0.5,
      1,
    );
    expect(gains(false)).toEqual(raw);
    expect(Math.max(...gains(true).map(Math.abs))).toBeLessThan(0.01);
  });

  it('drifts with its reference until a calibration temperature is stored', () => {
    // At 82 C the reference is 7 x 60 - 0.341 x 3600 uV off 1.195 V, or -0.0676 %, and energy has it twice.
    expect(errorAt(new Bench({ settings: { ambientCelsius: 82 } }), 0)).toBeCloseTo(0.135, 2);
    expect(
      Math.abs(errorAt(new Bench({ settings: { ambientCelsius: 82, calibrated: true } }), 0)),
    ).toBeLessThan(0.02);
  });
});

describe('calibration through the console', () => {
  it.each([50, 60])('by three and by five measurements at %d Hz is within 0.02 %', (hertz) => {
    for (const model of ['FE', 'DE'] as const) {
      const bench = new Bench({ settings: { model, errors: ERRORS } });
      const [at0 = 0, at60 = 0, at180 = 0, at300 = 0] = [0, 60, 180, 300].map(
        (degrees) => errorAt(bench, degrees, hertz) / 100,
      );
      const errors = {
        voltage: bench.value('32.7.0') / 240 - 1,
        at0,
        at60,
        opposite: model === 'DE' ? { at180, at300 } : undefined,
      };
      const { commands, records } = calibrate({
        errors,
        hertz,
        element: 'A',
        before: { calI: 16384, calV: 16384 },
      });
      bench.type((model === 'FE' ? commands : records).join('\n'));
      expect(worstError(bench.event('watchdog-reset'), hertz)).toBeLessThan(0.02);
    }
  });

  it.each([0, 1, 2] as const)('by CLB under equation %d is within 0.02 %', (equation) => {
    const errors = {
      ...ERRORS,
      currentGainPercent: { mean: 2, deviation: 1 },
      voltageGainPercent: { deviation: 1 },
    };
    const options: BenchOptions = {
      settings: { errors, equation },
      load: steady(240, equation === 2 ? 60 : 30),
    };
    const bench = new Bench(options);
    expect(bench.type(']8=+100 )F=2=+2400=+300 CLB')).toBe('');
    expect(bench.peek(')14')).toBe(bench.peek(']7B'));
    expect(worstError(bench)).toBeLessThan(0.02);
  });

  it('refuses CLB under a load that is not the one announced', () => {
    expect(new Bench().type('CLB')).toMatch(
      /^Error: apply 240 V and 30 A .* sees 240.0 V and 10.0 A at 1.00$/,
    );
  });

  it('saves, restores and resets the words, and counts the saves up to 255', () => {
    const bench = new Bench();
    bench.type(']8=+16000 )B=+100 CLS ]8=+15000');
    expect(bench.type('CLR ]8? )B? )18? CLD ]8? )B? )18? Z ]8?').split('\r\n')).toEqual([
      '+16000',
      '+100',
      '+1',
      '+16384',
      '+150',
      '+1',
      '+16000',
    ]);
    expect(bench.type(')18=+254 CLS CLS Z )18?')).toBe('+255');
  });

  it('stores only the CE’s words with ]U, and only while it is stopped', () => {
    const bench = new Bench();
    expect(bench.type(']U')).toBe('Error: stop the CE first, with CE0');
    expect(bench.type(']8=+16000 )B=+100 CE0 ]U Z ]8? )B?')).toBe('+16000\r\n+150');
  });
});
