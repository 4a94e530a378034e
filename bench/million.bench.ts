/** What a million meters cost while nobody reads them, before and after their first read. */
import { setTimeout as delay } from 'node:timers/promises';
import { type Benchmark, type Figure, inTurn } from './harness/figures.js';
import { readRound, startHouseholds } from './harness/fleet.js';
import { processUse } from './harness/process-use.js';
import { nextPeriod } from './harness/visit.js';
import { withLab } from './harness/with-lab.js';

const MILLION = 1_000_000;
/** The baseline is read as often as makes its heaps as warm, so that the difference is the meters' own. */
const SMALL = { meters: 1000, sessions: 100_000 };
const SETTLE_MS = 10_000;
const IDLE_MS = 10_000;

type Sample = Awaited<ReturnType<typeof sample>>;

export default {
  about: 'a simulator of 1,000,000 households with the clock running; then a readout and a period from each',
  async run(runs) {
    const { large, small } = await inTurn(runs, {
      large: () => sample({ meters: MILLION }),
      small: () => sample(SMALL),
    });
    const figure = (name: string, unit: string, key: keyof Sample, atMost: number): Figure => ({
      name,
      unit,
      samples: large.map((each) => each[key]),
      baseline: { name: '1,000 meters', samples: small.map((each) => each[key]) },
      target: { atMost },
    });
    return [
      figure('Ready after', 's', 'readySeconds', 15),
      figure('Resident memory when ready', 'MiB', 'readyMiB', 1536),
      figure('Resident memory after each was read', 'MiB', 'readMiB', 1536),
      figure('CPU time while idle after that', '% of a core', 'idlePercent', 2),
      {
        name: 'Memory of an idle meter that has been read',
        unit: 'bytes',
        samples: large.map(
          ({ readMiB }, run) =>
            ((readMiB - (small[run]?.readMiB ?? NaN)) * 2 ** 20) / (MILLION - SMALL.meters),
        ),
        target: { atMost: 1024 },
      },
    ];
  },
} satisfies Benchmark;

function sample(round: { meters: number; sessions?: number }) {
  return withLab(async (lab) => {
    const startMs = performance.now();
    const fleet = await startHouseholds(lab, { meters: round.meters });
    const readySeconds = (performance.now() - startMs) / 1000;
    const readyMiB = processUse(fleet.pid).residentMiB;
    await readRound(fleet, round, await nextPeriod(fleet));
    await delay(SETTLE_MS);
    const before = processUse(fleet.pid);
    await delay(IDLE_MS);
    const { cpuSeconds, residentMiB } = processUse(fleet.pid);
    const idlePercent = (100 * (cpuSeconds - before.cpuSeconds)) / (IDLE_MS / 1000);
    return { readySeconds, readyMiB, readMiB: residentMiB, idlePercent };
  });
}
