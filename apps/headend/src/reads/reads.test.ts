import { afterAll, beforeAll, expect, it } from 'vitest';
import { type IdleHeadend, startIdleHeadend } from '../testing/idle-headend.js';

let api: IdleHeadend;

beforeAll(async () => {
  api = await startIdleHeadend();
});
afterAll(() => api.close());

it('refuses a read while 1,000 are unfinished, and takes one again when they have ended', async () => {
  for (const address of ['1', '2'])
    await api.text('POST', '/meters', { address, endpoint: 'tcp://127.0.0.1:6000' });
  await api.pool.query(`
    WITH requests AS (INSERT INTO read_request (target) SELECT 'meter 1' FROM generate_series(1, 999) RETURNING id)
    INSERT INTO read_request_item (request_id, meter_key, endpoint, tries_left)
    SELECT requests.id, key, endpoint, 4 FROM requests, meter WHERE meter.id = '1'`);
  expect((await api.fetch('POST', '/reads', {})).status).toBe(202);
  for (const path of ['/reads', '/collection/catch-up'])
    expect(await (await api.fetch('POST', path, {})).json()).toMatchObject({
      status: 429,
      code: 'too-many-reads',
    });
  await api.text('DELETE', '/meters/1');
  expect((await api.fetch('POST', '/reads', {})).status).toBe(202);
});
