/** One full cycle of a large fleet, from the meters to the disk, beside the bare exchange of its bytes. */
import { startBareServer } from './harness/bare-server.js';
import { type Collected, expectCleanAudit, startCollected } from './harness/collected.js';
import { type Benchmark, type Figure, secondsFor } from './harness/figures.js';
import { FIRST_ADDRESS, converseOnce, readRound } from './harness/fleet.js';
import { withLab } from './harness/with-lab.js';

const METERS = 100_000;
const FEWER = 10_000;

type Cycle = Awaited<ReturnType<Collected['cycle']>>;

export default {
  about: 'readout, logbook and new period of every meter, stored; all processes share the same cores',
  async run(runs) {
    const small = await cyclesOf(FEWER, runs);
    const large = await cyclesOf(METERS, runs);
    const cost = (name: string, pick: (cpu: Cycle['cpu']) => number): Figure => ({
      name: `CPU time per meter, ${name}`,
      unit: 'µs',
      samples: large.map(({ cpu }) => pick(cpu)),
      baseline: { name: '10,000 meters', samples: small.map(({ cpu }) => pick(cpu)) },
    });
    return [
      {
        name: 'One cycle of 100,000 meters',
        unit: 's',
        samples: large.map(({ seconds }) => seconds),
        target: { atMost: 60 },
      },
      {
        name: 'Its rate',
        unit: 'meters/s',
        samples: large.map(({ seconds }) => METERS / seconds),
        baseline: {
          name: 'a bare client and server',
          samples: large.map(({ bareSeconds }) => METERS / bareSeconds),
        },
        target: { ratioAtLeast: 0.25 },
      },
      cost('in all', ({ simulator, headend, postgres }) => simulator + headend + postgres),
      cost('simulator', ({ simulator }) => simulator),
      cost('head-end', ({ headend }) => headend),
      cost('PostgreSQL', ({ postgres }) => postgres),
    ];
  },
} satisfies Benchmark;

function cyclesOf(meters: number, runs: number) {
  return withLab(async (lab) => {
    const fleet = await startCollected(lab, { meters });
    // One visit to each of a few meters does not warm the compiler as one to each of many does.
    if (meters < METERS) await fleet.cycle();
    const cycles = [];
    while (cycles.length < runs) {
      const cycle = await fleet.cycle();
      cycles.push({ ...cycle, bareSeconds: await replay(fleet, cycle) });
    }
    const lastEndMs = Date.parse(cycles.at(-1)?.now ?? '');
    await expectCleanAudit(fleet.headend, `from=${new Date(lastEndMs - 1000).toISOString()}`);
    return cycles;
  });
}

/** The answers are those of a simulated meter. */
async function replay({ simulator, meters }: Collected, { turnsOf }: Cycle): Promise<number> {
  const turns = turnsOf(FIRST_ADDRESS);
  const server = await startBareServer(turns, await converseOnce(simulator.portOf(0), turns));
  try {
    return await secondsFor(() => readRound({ portOf: () => server.port }, { meters }, turnsOf));
  } finally {
    await server.stop();
  }
}
