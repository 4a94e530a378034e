/** A head-end whose system gives it far fewer file descriptors than it wants connections. */
import { execFileSync } from 'node:child_process';
import { afterAll, expect, test } from 'vitest';
import type { Fleet } from '@app/headend';
import { Lab, waitFor } from '../support/servers.js';

const METERS = 200;
const lab = new Lab();
afterAll(() => lab.close());

test('it gives advice, reads every meter on fewer connections, and blames none of them', async () => {
  const [simulator, headend] = await Promise.all([
    lab.simulate({
      clock: { speed: 0 },
      groups: [{ count: METERS }],
      faults: [{ kind: 'latency', delay: '100ms', jitter: '1ms' }],
    }),
    lab.headend(),
  ]);
  execFileSync('prlimit', ['--pid', `${headend.process.child.pid}`, '--nofile=100:100']);
  await headend.text(
    'POST',
    '/meters/import',
    Buffer.from(await simulator.text('GET', '/meters?format=csv')),
  );
  const fleet = await waitFor('every meter to be read', async () => {
    // At the worst moment there is no descriptor for this request either.
    const response = await headend.fetch('GET', '/fleet').catch(() => undefined);
    expect(response?.status).not.toBe(500);
    const figures = response?.ok && ((await response.json()) as Fleet);
    return figures && figures.metersCaughtUp === METERS && figures;
  });
  expect(fleet.reads.errors).not.toHaveProperty('out-of-sockets');
  expect(headend.process.stderr).toContain('Raise `ulimit -n`');
});
