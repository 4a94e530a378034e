/** The head-end reads a meter on a serial device, and only on one that it was told of. */
import { join } from 'node:path';
import { afterEach, expect, it } from 'vitest';
import type { Meter, Reading } from '@app/headend';
import { Lab, waitFor } from '../support/servers.js';
import { ptyPair } from '../support/socat.js';

const lab = new Lab();
afterEach(() => lab.close());

it('reads on a listed device, and no longer once it is off the list', async () => {
  const folder = await lab.folder();
  const [meterEnd, endpoint] = [join(folder, 'meter'), join(folder, 'reader')];
  await ptyPair(meterEnd, endpoint);
  const [headend] = await Promise.all([
    lab.headend({ args: ['--serial-device', endpoint] }),
    lab.simulate({
      clock: { history: '1h' },
      gateways: { devices: [meterEnd] },
      groups: [{ name: 'homes', count: 1, firstAddress: '7', line: { optionSelectTimeout: '1m' } }],
    }),
  ]);
  for (const path of ['/meters', '/connection-tests']) {
    const refused = await headend.fetch('POST', path, { address: '7', endpoint: meterEnd });
    expect(await refused.json()).toMatchObject({ status: 400, code: 'serial-device-refused' });
  }
  await headend.text('POST', '/meters', { address: '7', endpoint, password: '00000000' });
  expect((await headend.json<Reading>('POST', '/meters/7/read')).identification).toBe('/TSC5\\@71M6521FE');
  await waitFor(
    'its periods',
    async () => (await headend.json<Meter>('GET', '/meters/7')).periodsStored >= 4,
  );

  await headend.stop();
  headend.args.splice(headend.args.indexOf('--serial-device'), 2);
  await headend.start();
  const failed = await headend.fetch('POST', '/meters/7/read');
  expect(await failed.json()).toMatchObject({ status: 502, code: 'serial-not-allowed' });
});
