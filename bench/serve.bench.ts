/** How fast the simulator serves readouts. */
import { readoutTurns } from './harness/bare-client.js';
import { startBareServer } from './harness/bare-server.js';
import { type Benchmark, inTurn, secondsFor } from './harness/figures.js';
import { FIRST_ADDRESS, type Peer, converseOnce, readRound, startHouseholds } from './harness/fleet.js';
import { processUse } from './harness/process-use.js';
import { withLab } from './harness/with-lab.js';

const ROUND = { meters: 10_000, sessions: 100_000 };

export default {
  about: '100,000 mode C readouts of 10,000 households, clock running, over 64 open connections',
  run: (runs) =>
    withLab(async (lab) => {
      const one = await startHouseholds(lab, { ...ROUND, workers: 1 });
      const two = await startHouseholds(lab, { ...ROUND, workers: 2 });
      const turns = readoutTurns(FIRST_ADDRESS);
      const bare = await startBareServer(turns, await converseOnce(one.portOf(0), turns));
      const contenders = {
        one: () => sample(one),
        two: () => sample(two),
        bare: () => sample({ pid: bare.pid, portOf: () => bare.port }),
      };
      await inTurn(1, contenders);
      const samples = await inTurn(runs, contenders).finally(() => bare.stop());
      const rates = (name: keyof typeof samples) => samples[name].map(({ rate }) => rate);
      const costs = (name: keyof typeof samples) => samples[name].map(({ cpuUs }) => cpuUs);
      const canned = 'a bare server with canned bytes';
      return [
        {
          name: 'One worker',
          unit: 'readouts/s',
          samples: rates('one'),
          baseline: { name: canned, samples: rates('bare') },
          target: { ratioAtLeast: 0.6 },
        },
        {
          name: "The server's CPU time",
          unit: 'µs/readout',
          samples: costs('one'),
          baseline: { name: canned, samples: costs('bare') },
        },
        {
          name: 'Two workers',
          unit: 'readouts/s',
          samples: rates('two'),
          baseline: { name: 'one worker', samples: rates('one') },
        },
      ];
    }),
} satisfies Benchmark;

async function sample(server: Peer & { pid: number | undefined }) {
  const before = processUse(server.pid).cpuSeconds;
  const seconds = await secondsFor(() => readRound(server, ROUND, readoutTurns));
  const cpuSeconds = processUse(server.pid).cpuSeconds - before;
  return { rate: ROUND.sessions / seconds, cpuUs: (cpuSeconds * 1e6) / ROUND.sessions };
}
