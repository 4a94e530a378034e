/** The queue is disposable: a Redis that comes back empty loses no period. */
import { afterAll, expect, test } from 'vitest';
import { BUSY_FLEET, expectNoLossAcross } from '../support/busy-fleet.js';
import { LiveClient } from '../support/live-client.js';
import { freePorts } from '../support/ports.js';
import { startRedis } from '../support/redis.js';
import { Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

test('a restart of Redis with all its data gone, and a stop while it is away', async () => {
  const port = await freePorts();
  let killRedis = await startRedis(port);
  const headend = await lab.up(BUSY_FLEET, { env: { REDIS_URL: `redis://127.0.0.1:${port}` } });
  const loseRedis = async () => {
    await killRedis();
    await waitFor('the head-end to say so', () => headend.process.stderr.includes('Redis'));
  };
  await expectNoLossAcross(headend, headend.simulator, async () => {
    await loseRedis();
    killRedis = await startRedis(port);
  });

  const viewer = await LiveClient.connect(headend.url);
  viewer.send('subscribe', { topic: 'meter:10000001' });
  await viewer.received('meter:10000001');
  const { now } = await headend.simulator.json<{ now: string }>('PATCH', '/clock', { advance: '1h' });
  await viewer.received('meter:10000001', (data) => JSON.stringify(data).includes(`"lastReadAt":"${now}"`));

  await headend.simulator.json('PATCH', '/clock', { speed: 1800 });
  await loseRedis();
  expect((await headend.stop()).code).toBe(0);
});
