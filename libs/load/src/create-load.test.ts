import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@app/core';
import { fileSpecsOf, loadSpecSchema } from './spec/load-spec.js';
import { MONDAY_MS, energyOf, loadOf, sampleOf } from './testing/sampling.js';

const watts = (value: number) => ({ constant: { watts: value } });

describe('bench loads', () => {
  it('draws 57.6 kWh a day at 240 V and 10 A, in one segment', () => {
    const load = loadOf({ constant: { volts: 240, amps: 10, powerFactor: 1 } });
    expect(energyOf(load, MONDAY_MS, MONDAY_MS + DAY_MS)).toEqual({
      importKWh: 57.6,
      exportKWh: 0,
      segments: 1,
    });
    expect(sampleOf(load, MONDAY_MS)).toMatchObject({ volts: 240, watts: 2400, vars: 0, hertz: 50 });
  });

  it.each([
    [{ amps: 10, powerFactor: 0.8 }, 1840, 1380],
    [{ amps: 10, powerFactor: 0.8, leading: true }, 1840, -1380],
    [{ watts: 800, powerFactor: 0.8 }, 800, 600],
    [{ amps: -10 }, -2300, 0],
    [{ amps: 10, phaseDegrees: 90 }, 0, 2300],
  ])('gives %j as %d W and %d var', (constant, active, reactive) => {
    const sample = sampleOf(loadOf({ constant }), MONDAY_MS);
    expect(sample.watts).toBeCloseTo(active, 9);
    expect(sample.vars).toBeCloseTo(reactive, 9);
  });

  it('runs a step list from the start, once or repeated', () => {
    const steps = [
      { for: '1h', watts: 1000 },
      { for: '30m', watts: -400 },
    ];
    const around = (repeat: boolean) =>
      energyOf(loadOf({ steps, repeat }), MONDAY_MS - 3 * HOUR_MS, MONDAY_MS + 3 * HOUR_MS);
    expect(around(false)).toMatchObject({ importKWh: 1, exportKWh: 0.2 });
    expect(around(true)).toMatchObject({ importKWh: 4, exportKWh: 0.8 });
    const lasting = loadOf({ steps: [...steps, { watts: 5 }] });
    expect(sampleOf(lasting, MONDAY_MS + 900 * DAY_MS).watts).toBe(5);
  });
});

describe('combined loads', () => {
  const fleet = (spec: object) => {
    const load = loadOf(spec);
    return Array.from({ length: 2000 }, (_, meter) => sampleOf(load, MONDAY_MS, meter));
  };

  it('sums and scales', () => {
    const load = loadOf({ sum: [watts(100), { ...watts(-30), scale: 2 }], scale: 10 });
    expect(sampleOf(load, MONDAY_MS).watts).toBe(400);
  });

  it('mixes by share', () => {
    const mix = [
      { share: 0.25, ...watts(1) },
      { share: 0.75, ...watts(2) },
    ];
    expect(fleet({ mix }).filter((sample) => sample.watts === 1).length / 2000).toBeCloseTo(0.25, 1);
  });

  it('gives each meter its own scale and shift, within the bounds', () => {
    const samples = fleet({ steps: [{ for: '1d', watts: 100 }], vary: { scale: 0.2, shift: '1h' } });
    const begun = samples.filter((sample) => sample.watts > 0).map((sample) => sample.watts);
    expect([Math.min(...begun), Math.max(...begun)].map(Math.round)).toEqual([80, 120]);
    const waits = samples.filter((sample) => sample.watts === 0).map((sample) => sample.untilMs - MONDAY_MS);
    expect([Math.min(...waits), Math.max(...waits)]).toEqual([MINUTE_MS, HOUR_MS]);
  });

  it('gives every load of a fleet the same frequency', () => {
    const loads = [{ model: 'household' }, { model: 'ev' }, watts(5)].map((spec) =>
      loadOf(spec, { grid: { wanderHertz: 0.05 } }),
    );
    const seen = Array.from({ length: 50 }, (_, hour) => [
      ...new Set(loads.map((load, meter) => sampleOf(load, MONDAY_MS + hour * HOUR_MS, meter).hertz)),
    ]).flat();
    expect(new Set(seen).size).toBe(50);
    expect(Math.max(...seen.map((hertz) => Math.abs(hertz - 50)))).toBeLessThanOrEqual(0.05);
  });
});

describe('a load spec', () => {
  it.each([
    [{ model: 'house' }, 'model', 'household, commercial'],
    [{ modle: 'household' }, 'modle', 'one of the keys model'],
    [{ model: 'household', annualKwh: 1 }, 'annualKwh', 'unknown key; the keys here are model, annualKWh'],
    [{ sum: [{ model: 'ev', annualKWh: -1 }] }, 'sum.0.annualKWh', '>0'],
    [{ constant: { volts: 230 } }, 'constant.amps', 'amps or watts'],
    [{ model: 'ev', file: 'a.csv' }, 'file', 'under sum'],
    [{ mix: [{ share: 0.5, model: 'ev' }] }, 'mix', 'add up to 1'],
    [{ mix: [{ model: 'ev' }] }, 'mix.0.share', 'share of the group'],
    [{ steps: [{ amps: 1 }, { amps: 2 }] }, 'steps.0.for', 'needs a duration'],
    [{ file: 'a.csv', unit: 'kJ' }, 'unit', 'Wh, kWh'],
    [{ sum: [{ sum: [{ sum: [{ sum: [{ sum: [] }] }] }] }] }, 'sum.0.sum.0.sum.0.sum.0.sum', '4 deep'],
  ])('names what is wrong with %j', (spec, path, message) => {
    const [issue] = loadSpecSchema.safeParse(spec).error?.issues ?? [];
    expect(issue?.path.join('.')).toBe(path);
    expect(issue?.message).toContain(message);
  });

  it('parses again from its own JSON, and lists its files', () => {
    const part = { file: 'a.csv', step: '1m', scale: 2, vary: { shift: '1h' } };
    const spec = loadSpecSchema.parse({ mix: [{ share: 1, sum: [part, { model: 'solar' }] }] });
    expect(loadSpecSchema.parse(JSON.parse(JSON.stringify(spec)))).toEqual(spec);
    expect(fileSpecsOf(spec)).toEqual([{ file: 'a.csv', step: '1m' }]);
  });
});
