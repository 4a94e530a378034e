/** Whether standard timing holds when thousands of sessions run at once. */
import { BareClient, readoutTurns } from './harness/bare-client.js';
import { type Benchmark, inTurn, median, percentile } from './harness/figures.js';
import { FIRST_ADDRESS, type Peer, startHouseholds } from './harness/fleet.js';
import { withLab } from './harness/with-lab.js';

const SESSIONS = 5000;
const REACTION_MS = 200;

export default {
  about: '5,000 mode C readouts begun at the same instant, each on its own connection, with timing: standard',
  run: (runs) =>
    withLab(async (lab) => {
      const fleet = await startHouseholds(lab, { meters: SESSIONS, line: { timing: 'standard' } });
      const { rounds } = await inTurn(runs, { rounds: () => readAtOnce(fleet) });
      const wire = { name: "the wire's own time", samples: rounds.map(({ wireMs }) => median(wireMs)) };
      const figure = (name: string, share: number) => ({
        name,
        unit: 'ms',
        samples: rounds.map(({ tookMs }) => percentile(tookMs, share)),
        baseline: wire,
        target: { ratioAtLeast: 0.9, ratioAtMost: 1.1 },
      });
      return [figure('A session, 99th percentile', 0.99), figure('A session, 1st percentile', 0.01)];
    }),
} satisfies Benchmark;

async function readAtOnce(fleet: Peer) {
  const clients: BareClient[] = [];
  const times = { tookMs: [] as number[], wireMs: [] as number[] };
  try {
    for (let index = 0; index < SESSIONS; index++)
      clients.push(await BareClient.connect(fleet.portOf(index)));
    await Promise.all(
      clients.map(async (client, index) => {
        const turns = readoutTurns(FIRST_ADDRESS + index);
        const startMs = performance.now();
        const [identification = '', data = ''] = await client.converse(turns);
        times.tookMs.push(performance.now() - startMs);
        const signOn = turns.map(({ send }) => send).join('') + identification;
        times.wireMs.push(sendingMs(signOn, 300) + sendingMs(data, 9600) + 2 * REACTION_MS);
      }),
    );
  } finally {
    for (const client of clients) client.close();
  }
  return times;
}

/** A character takes ten bit times. */
function sendingMs(text: string, baud: number): number {
  return (text.length * 10 * 1000) / baud;
}
