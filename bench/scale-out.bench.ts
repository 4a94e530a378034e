/** What a second collector changes, and what Redis as the queue does. */
import { freePorts } from '../test/support/ports.js';
import { spawnRedis } from '../test/support/redis-process.js';
import { type Collected, startCollected } from './harness/collected.js';
import { type Benchmark, inTurn } from './harness/figures.js';
import { withLab } from './harness/with-lab.js';

const METERS = 10_000;

export default {
  about: 'full cycles of 10,000 meters; all processes share the same cores',
  async run(runs) {
    const port = await freePorts();
    const stopRedis = await spawnRedis(port);
    try {
      const { one, two, redis } = await ratesWith(`redis://127.0.0.1:${port}`, runs);
      return [
        { name: 'Two collectors', unit: 'meters/s', samples: two, baseline: { name: 'one', samples: one } },
        {
          name: 'The queue in Redis',
          unit: 'meters/s',
          samples: redis,
          baseline: { name: 'in PostgreSQL', samples: one },
        },
      ];
    } finally {
      await stopRedis();
    }
  },
} satisfies Benchmark;

function ratesWith(redisUrl: string, runs: number) {
  return withLab(async (lab) => {
    const rateOf = (fleet: Collected) => async () => METERS / (await fleet.cycle()).seconds;
    const contenders = {
      one: rateOf(await startCollected(lab, { meters: METERS })),
      two: rateOf(await startCollected(lab, { meters: METERS, collectors: 2 })),
      redis: rateOf(await startCollected(lab, { meters: METERS, redisUrl })),
    };
    // The first round warms them up.
    await inTurn(1, contenders);
    return inTurn(runs, contenders);
  });
}
