import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS, Zone } from '@app/core';
import type { Load } from '../load.js';
import { MONDAY_MS, energyOf, loadOf, sampleOf } from '../testing/sampling.js';

const MODELS = ['household', 'commercial', 'solar', 'ev', 'heat-pump'];
const JANUARY_MS = Date.parse('2026-01-05T00:00:00Z');
const JULY_MS = Date.parse('2026-07-06T00:00:00Z');
const berlin = Zone.of('Europe/Berlin');

function fleetKWh(load: Load, fromMs: number, lengthMs: number, meters = 20): number {
  let total = 0;
  for (let meter = 0; meter < meters; meter++) {
    const { importKWh, exportKWh } = energyOf(load, fromMs, fromMs + lengthMs, meter);
    total += importKWh + exportKWh;
  }
  return total / meters;
}

describe.each(MODELS)('%s', (model) => {
  it.each([400, 3500, 20_000])('brings each meter near %d kWh in any year', (annualKWh) => {
    for (let meter = 0; meter < 12; meter++) {
      const load = loadOf({ model, annualKWh }, { zone: berlin, seed: meter });
      const fromMs = MONDAY_MS + meter * 67 * DAY_MS;
      const year = energyOf(load, fromMs, fromMs + 365 * DAY_MS, meter);
      expect(Math.abs((model === 'solar' ? year.exportKWh : year.importKWh) / annualKWh - 1)).toBeLessThan(
        0.02,
      );
      expect(year.segments / 365).toBeLessThan(200);
    }
  });

  it('holds each sample, whole minutes long, until the instant that it names', () => {
    const load = loadOf({ model }, { zone: berlin });
    const instant = fc.integer({ min: MONDAY_MS, max: MONDAY_MS + 400 * DAY_MS });
    const property = fc.property(instant, fc.nat(1000), (atMs, meter) => {
      const sample = sampleOf(load, atMs, meter);
      expect(sample.untilMs % MINUTE_MS).toBe(0);
      expect(sampleOf(load, sample.untilMs - 1, meter)).toEqual(sample);
      expect(Math.abs(sample.volts / 230 - 1)).toBeLessThan(0.08);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('makes no two meters alike', () => {
    const load = loadOf({ model });
    const weeks = Array.from({ length: 100 }, (_, meter) =>
      Array.from(
        { length: 336 },
        (_, i) => sampleOf(load, MONDAY_MS + i * 30 * MINUTE_MS, meter).watts,
      ).join(),
    );
    expect(new Set(weeks).size).toBe(100);
  });
});

describe('a thousand households', () => {
  it.each([
    ['Europe/Berlin', '2026-01-13T00:00:00+01:00'],
    ['America/New_York', '2026-07-14T00:00:00-04:00'],
  ])('peak in the morning and the evening of %s', (zone, midnight) => {
    const load = loadOf({ model: 'household' }, { zone: Zone.of(zone) });
    const hours = Array.from({ length: 24 }, (_, hour) =>
      fleetKWh(load, Date.parse(midnight) + hour * HOUR_MS, HOUR_MS, 1000),
    );
    const morning = Math.max(...hours.slice(0, 12));
    expect([7, 8]).toContain(hours.indexOf(morning));
    expect([18, 19]).toContain(hours.indexOf(Math.max(...hours)));
    expect(morning).toBeGreaterThan(1.3 * Math.min(...hours.slice(9, 15)));
    expect(morning).toBeGreaterThan(2 * Math.min(...hours.slice(1, 5)));
  });
});

describe('seasons and weeks', () => {
  const winterOverSummer = (spec: object, zone = 'UTC') => {
    const load = loadOf(spec, { zone: Zone.of(zone) });
    return fleetKWh(load, JANUARY_MS, 28 * DAY_MS) / fleetKWh(load, JULY_MS, 28 * DAY_MS);
  };

  it('uses more and generates less in the winter of each hemisphere', () => {
    expect(winterOverSummer({ model: 'household' })).toBeGreaterThan(1.2);
    expect(winterOverSummer({ model: 'household' }, 'Australia/Sydney')).toBeLessThan(0.9);
    expect(winterOverSummer({ model: 'heat-pump' })).toBeGreaterThan(4);
    expect(winterOverSummer({ model: 'solar' })).toBeLessThan(0.5);
    expect(winterOverSummer({ model: 'solar', latitude: -45 })).toBeGreaterThan(1.5);
  });

  it('yields about 1,000 kWh per kW of panels at 50 degrees, more under a clear sky, and nothing at night', () => {
    const year = (cloud: number) =>
      fleetKWh(loadOf({ model: 'solar', peakKW: 1, cloud }), MONDAY_MS, 365 * DAY_MS, 1);
    expect(year(0.5)).toBeGreaterThan(850);
    expect(year(0.5)).toBeLessThan(1200);
    expect(year(0)).toBeGreaterThan(1.3 * year(0.5));
    expect(fleetKWh(loadOf({ model: 'solar' }), JULY_MS, 3 * HOUR_MS)).toBe(0);
  });

  it('keeps a business quiet on the days that it is shut', () => {
    const saturdayOverFriday = (days: string) => {
      const load = loadOf({ model: 'commercial', days });
      return fleetKWh(load, MONDAY_MS + 5 * DAY_MS, DAY_MS) / fleetKWh(load, MONDAY_MS + 4 * DAY_MS, DAY_MS);
    };
    expect(saturdayOverFriday('mon-fri')).toBeLessThan(0.5);
    expect(saturdayOverFriday('mon-sat')).toBeCloseTo(1, 1);
  });
});
