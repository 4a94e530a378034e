/** Our own reader against mixes of line faults, on real sockets. It may fail, but never return a wrong value. */
import { Zone } from '@app/core';
import { dialectSchema, FlagError, type LineFault } from '@app/flag';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { MeterLink, parseEndpoint } from '../client/index.js';
import { serve } from './testing/client.js';
import { FakeFleet, fault } from './testing/fake-fleet.js';

const HARMLESS = [
  fault('latency', { delay: '2ms', jitter: '5ms' }),
  fault('echo'),
  fault('noise'),
  fault('parity'),
  fault('fragment', { gap: '1ms' }),
  fault('drip', { gap: '1ms' }),
];
const HARMFUL = [
  ...(['bad-bcc', 'corrupt', 'truncate', 'nak', 'error-reply'] as const).flatMap((kind) => [
    fault(kind),
    fault(kind, { times: 1 }),
  ]),
  ...(['disconnect', 'refuse', 'silent', 'wrong-password'] as const).map((kind) => fault(kind)),
];
const ENERGY = [{ id: '1.8.0', value: '123.4', unit: 'kWh' }];

/** Reads the energy in a readout and then by R1, each in a session that the faults strike. */
async function readTwice(faults: LineFault[], timeoutMs: number, protocol: 'raw' | 'rfc2217' = 'raw') {
  const fleet = new FakeFleet({ optionSelectTimeout: '1m' });
  const { gateway } = await serve(fleet, { protocol });
  const link = new MeterLink(
    parseEndpoint(`${protocol === 'raw' ? 'tcp' : protocol}://127.0.0.1:${gateway.port}`),
  );
  onTestFinished(() => link.close());
  const dialect = dialectSchema.parse({ timeoutMs });
  const target = { address: '12345678', password: '00000000', zone: Zone.of('UTC'), dialect };
  const reads = [
    async () => (await link.readout(target)).values,
    () => link.program(target, (session) => session.read('1.8.0')),
  ];
  const results: unknown[] = [];
  for (const read of reads) {
    fleet.faults = [...faults];
    results.push(await read().catch((error: unknown) => error));
  }
  return results;
}

it('reads through every mix of the faults that leave data whole', async () => {
  const mixes = Array.from({ length: 2 ** HARMLESS.length }, (_, bits) =>
    HARMLESS.filter((_, i) => (bits >> i) & 1),
  );
  const results = await Promise.all(mixes.map((mix) => readTwice(mix, 60_000)));
  expect(results).toEqual(mixes.map(() => [ENERGY, ENERGY]));
  expect(await readTwice(HARMLESS, 60_000, 'rfc2217')).toEqual([ENERGY, ENERGY]);
});

it('gets the right value or a coded error under any mix', async () => {
  const mix = fc.tuple(fc.subarray(HARMLESS), fc.subarray(HARMFUL, { minLength: 1, maxLength: 2 }));
  const mixes = fc.sample(mix, { seed: 62056, numRuns: 150 }).map((parts) => parts.flat());
  const results = (await Promise.all(mixes.map((faults) => readTwice(faults, 1000)))).flat();
  const values = results.filter((result) => !(result instanceof FlagError));
  expect(values).toEqual(values.map(() => ENERGY));
  expect(values.length).toBeLessThan(results.length);
});
