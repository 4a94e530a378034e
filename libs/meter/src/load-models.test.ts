/** A load model as a reader sees it: the values of a readout obey the laws that tie them together. */
import { expect, it } from 'vitest';
import { Zone } from '@app/core';
import { createLoad, loadSpecSchema } from '@app/load';
import { Bench, START } from './testing/bench.js';

/** A car does not charge every day. */
const MINUTES = 3 * 1440;

it.each([
  { model: 'household' },
  { model: 'commercial' },
  { model: 'solar' },
  { model: 'ev', annualKWh: 10_000 },
  { model: 'heat-pump' },
  { sum: [{ model: 'household' }, { model: 'solar' }] },
])('voltage, current, power factor, power and energy agree under %j', (spec) => {
  const site = { seed: 7, zone: Zone.of('UTC'), volts: 230, hertz: 50, startMs: Date.parse(START) };
  const load = createLoad(loadSpecSchema.parse(spec), { ...site, profileOf: () => expect.unreachable() });
  const bench = new Bench({ load }).wait('30s');
  const summed = { activeKWh: 0, apparentKVAh: 0 };

  // Models step on whole minutes, so the middle of each minute stands for it.
  for (let minute = 0; minute < MINUTES; minute++, bench.wait(minute < MINUTES ? '1m' : '30s')) {
    const volts = bench.value('32.7.0');
    const apparentKVA = (volts * bench.value('31.7.0')) / 1000;
    const activeKW = apparentKVA * Math.abs(bench.value('13.7.0'));
    const shownKW = bench.value('1.7.0') + bench.value('2.7.0');
    const shownKvar = bench.value('3.7.0') + bench.value('4.7.0');
    // The current is sent in hundredths, and the power factor in thousandths.
    const roundingKW = 0.004 + apparentKVA / 1000;
    expect(Math.abs(volts / 230 - 1)).toBeLessThan(0.1);
    expect(Math.abs(activeKW - shownKW)).toBeLessThan(roundingKW);
    expect(Math.abs(apparentKVA - Math.hypot(shownKW, shownKvar))).toBeLessThan(roundingKW);
    summed.activeKWh += activeKW / 60;
    summed.apparentKVAh += apparentKVA / 60;
  }

  const countedKWh = bench.value('1.8.0') + bench.value('2.8.0');
  expect(countedKWh).toBeGreaterThan(1);
  expect(summed.activeKWh / countedKWh).toBeCloseTo(1, 2);
  expect(summed.apparentKVAh / bench.value('9.8.0')).toBeCloseTo(1, 2);
});
