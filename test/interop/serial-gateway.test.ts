/** A simulator's gateway on one end of a pty pair: the baud switch, a device that goes away, and a clean stop. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { afterEach, expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.js';
import { Lab, waitFor } from '../support/servers.js';
import { ptyPair } from '../support/socat.js';

const lab = new Lab();
afterEach(() => lab.close());

const IDENTIFICATION = '/TSC5\\@71M6521FE\r\n';

async function simulateOnSerial() {
  const folder = await lab.folder();
  const [meterEnd, readerEnd] = [join(folder, 'meter'), join(folder, 'reader')];
  const unplug = await ptyPair(meterEnd, readerEnd);
  const groups = [{ name: 'homes', count: 2, firstAddress: '7', line: { optionSelectTimeout: '1m' } }];
  const simulator = await lab.simulate({ gateways: { devices: [meterEnd] }, groups });
  await waitFor('the announcement', () => simulator.process.stdout.includes('is ready'));
  expect(simulator.process.stdout).not.toContain(meterEnd);
  return { simulator, meterEnd, readerEnd, unplug };
}

/** Gives a function that sends, and waits until the reply holds the given text. */
async function openReader(path: string) {
  const port = new SerialPort({ path, baudRate: 300 });
  await once(port, 'open');
  onTestFinished(() => new Promise((resolve) => port.close(() => resolve())));
  let heard = '';
  port.on('data', (chunk: Buffer) => (heard += chunk.toString('latin1')));
  return (text: string, reply: string, limitMs?: number) => {
    heard = '';
    port.write(text, 'latin1');
    return waitFor(JSON.stringify(reply), () => heard.includes(reply), limitMs);
  };
}

it('follows the baud switch, and is back at 300 Bd after the session', async () => {
  const { simulator, meterEnd, readerEnd } = await simulateOnSerial();
  const rate = () => execFileSync('stty', ['-F', meterEnd, 'speed'], { encoding: 'utf8' }).trim();
  const exchange = await openReader(readerEnd);
  await exchange('/?8!\r\n', IDENTIFICATION);
  expect(rate()).toBe('300');
  await exchange('\x06051\r\n', '\x01P0');
  expect(rate()).toBe('9600');
  await exchange('\x01R1\x021.8.0()\x03\x5a\x01B0\x03\x71', '*kWh)\x03');
  await waitFor('the rate to fall back', () => rate() === '300');
  expect((await simulator.stop()).code).toBe(0);
});

it('warns when its device goes away, and serves again when it is back', async () => {
  const { simulator, meterEnd, readerEnd, unplug } = await simulateOnSerial();
  await unplug();
  await waitFor('the warning', () => simulator.process.stderr.includes('the device went away'));
  await ptyPair(meterEnd, readerEnd);
  const exchange = await openReader(readerEnd);
  const answers = () => exchange('/?7!\r\n', IDENTIFICATION, 1000).catch(() => false);
  expect(await waitFor('an answer', answers)).toBe(true);
});

it('refuses to start on a device that does not exist', async () => {
  const device = join(await lab.folder(), 'missing');
  const file = await lab.scenarioFile({
    gateways: { devices: [device] },
    groups: [{ name: 'homes', count: 1 }],
  });
  const { code, stderr } = await runCli(['simulate', file, '--port', '0']);
  expect([code, stderr]).toEqual([2, expect.stringContaining(`cannot open the serial device "${device}"`)]);
});
