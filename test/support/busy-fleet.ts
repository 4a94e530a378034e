/** A fleet that keeps a head-end busy, and a failure in the middle of that. */
import { expectEveryPeriodOnce, waitForProgress } from './completeness.js';
import type { Api } from './servers.js';

export const BUSY_FLEET = {
  clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '6h' },
  gateways: { count: 4 },
  groups: [{ name: 'homes', count: 40 }],
  faults: [
    { kind: 'bad-bcc', probability: 0.05 },
    { kind: 'disconnect', probability: 0.05 },
  ],
};

/** The clock runs at two cycles a second, so the failure finds reads and commits under way. */
export async function expectNoLossAcross(
  headend: Api,
  simulator: Api,
  failure: () => Promise<unknown>,
): Promise<void> {
  await simulator.json('PATCH', '/clock', { speed: 1800 });
  await waitForProgress(headend);
  await failure();
  await waitForProgress(headend);
  await simulator.json('PATCH', '/clock', { speed: 0 });
  await expectEveryPeriodOnce(headend, simulator);
}
