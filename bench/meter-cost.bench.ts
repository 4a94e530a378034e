/** Whether a routine read costs the simulator more in a large or an old fleet. */
import type { Lab } from '../test/support/servers.js';
import { type Benchmark, type Figure, inTurn } from './harness/figures.js';
import { FIRST_ADDRESS, converseOnce, readRound, startHouseholds } from './harness/fleet.js';
import { processUse } from './harness/process-use.js';
import { HELD_CLOCK, nextPeriod } from './harness/visit.js';
import { withLab } from './harness/with-lab.js';

interface Shape {
  name: string;
  meters: number;
  history: string;
}

const VISITS = 20_000;

export default {
  about: "one worker's CPU time for a readout, the logbook and the newest period, 15 minutes after the last",
  async run(runs) {
    const small = { name: '10,000 meters', meters: 10_000, history: '1h' };
    const young = { name: '1,000 meters, 1 day old', meters: 1000, history: '1d' };
    return [
      await compare(runs, { ...small, name: '100,000 meters', meters: 100_000 }, small),
      await compare(runs, { ...young, name: '1,000 meters, 60 days old', history: '60d' }, young),
    ];
  },
} satisfies Benchmark;

function compare(runs: number, shape: Shape, baseline: Shape): Promise<Figure> {
  return withLab(async (lab) => {
    const samples = await inTurn(runs, {
      shape: await sampler(lab, shape),
      baseline: await sampler(lab, baseline),
    });
    return {
      name: shape.name,
      unit: 'µs/meter',
      samples: samples.shape,
      baseline: { name: baseline.name, samples: samples.baseline },
      target: { ratioAtMost: 1.25 },
    };
  });
}

async function sampler(lab: Lab, { meters, history }: Shape): Promise<() => Promise<number>> {
  const fleet = await startHouseholds(lab, { meters, workers: 1, clock: { ...HELD_CLOCK, history } });
  const cycles = Math.ceil(VISITS / meters);
  const sample = async () => {
    const before = processUse(fleet.pid).cpuSeconds;
    for (let cycle = 0; cycle < cycles; cycle++) await readRound(fleet, { meters }, await nextPeriod(fleet));
    return ((processUse(fleet.pid).cpuSeconds - before) * 1e6) / (cycles * meters);
  };
  const answer = (await converseOnce(fleet.portOf(0), (await nextPeriod(fleet))(FIRST_ADDRESS))).at(-2);
  if (!answer?.includes('1.29.0')) throw new Error(`the meter gave no period: ${JSON.stringify(answer)}`);
  // A meter's first read works through its whole history, once.
  await sample();
  return sample;
}
