/** A week of a thousand meters on a bad network, from the command's start to its verdict. */
import { join } from 'node:path';
import type { RunReport } from '../apps/cli/src/run/types.js';
import { ROOT, runCli } from '../test/support/cli.js';
import type { Benchmark } from './harness/figures.js';
import { withLab } from './harness/with-lab.js';

const SCENARIO = join(ROOT, 'bench/scenarios/faulty-week.yaml');

export default {
  about: '`flagfleet run` of 1,000 meters read every six hours for a week, under all 15 line faults',
  async run(runs) {
    const weeks: Awaited<ReturnType<typeof week>>[] = [];
    while (weeks.length < runs) weeks.push(await week());
    const of = (key: keyof (typeof weeks)[number]) => weeks.map((each) => each[key]);
    return [
      {
        name: 'Start to verdict',
        unit: 's',
        samples: of('seconds'),
        baseline: { name: "the week at the scenario's speed", samples: of('playSeconds') },
        target: { atMost: 120 },
      },
      { name: 'Sessions hit by a fault', unit: '%', samples: of('hitPercent'), target: { atLeast: 20 } },
      { name: 'Reads that succeeded', unit: 'per meter', samples: of('readsPerMeter') },
    ];
  },
} satisfies Benchmark;

/** Throws unless the audit is clean, so that no median can hide a lost period. */
function week() {
  return withLab(async (lab) => {
    const startMs = performance.now();
    const { code, stdout, stderr } = await runCli([
      'run',
      SCENARIO,
      '--json',
      '--report',
      await lab.folder(),
    ]);
    const seconds = (performance.now() - startMs) / 1000;
    if (code !== 0) throw new Error(`the week did not pass:\n${stderr}`);
    const { wall, sessions, reads, scenario } = JSON.parse(stdout) as RunReport;
    return {
      seconds,
      playSeconds: wall.playMs / 1000,
      hitPercent: (100 * sessions.hit) / sessions.total,
      readsPerMeter: reads.succeeded / scenario.meters,
    };
  });
}
