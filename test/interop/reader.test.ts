/** Our reader reads a simulated meter over a pty pair, and over RFC 2217 through Debian's ser2net. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, it, onTestFinished } from 'vitest';
import type { Readout } from '@app/flag';
import { runCli } from '../support/cli.js';
import { freePorts } from '../support/ports.js';
import { Lab, waitFor } from '../support/servers.js';
import { ptyPair } from '../support/socat.js';

const lab = new Lab();
afterEach(() => lab.close());

/** Gives the free end of a cable to two meters, 7 and 8, that have seen 240 V and 10 A for a day. */
async function cableToMeters(line: object): Promise<string> {
  const folder = await lab.folder();
  const [meterEnd, readerEnd] = [join(folder, 'meter'), join(folder, 'reader')];
  await ptyPair(meterEnd, readerEnd);
  const load = { constant: { volts: 240, amps: 10, powerFactor: 1 } };
  await lab.simulate({
    clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1d' },
    gateways: { devices: [meterEnd] },
    groups: [
      { name: 'homes', count: 2, firstAddress: '7', load, line: { optionSelectTimeout: '1m', ...line } },
    ],
  });
  return readerEnd;
}

async function ser2netTo(device: string): Promise<string> {
  const port = await freePorts();
  const config = join(await lab.folder(), 'ser2net.yaml');
  const lines = [
    'connection: &meter',
    `  accepter: telnet(rfc2217),tcp,127.0.0.1,${port}`,
    `  connector: serialdev,${device},1200n81,local`,
    '  options: { kickolduser: true }',
  ];
  await writeFile(config, `${lines.join('\n')}\n`);
  // -n stays in the foreground, and -u writes no lock file.
  const env = { ...process.env, PATH: `${process.env.PATH ?? ''}:/usr/sbin` };
  const child = spawn('ser2net', ['-n', '-u', '-c', config], { stdio: 'ignore', env });
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new Error('this test needs ser2net: apt-get install ser2net', { cause });
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  await waitFor('ser2net to listen', async () => {
    const socket = connect(port, '127.0.0.1');
    const listening = await once(socket, 'connect').catch(() => undefined);
    socket.destroy();
    return listening;
  });
  return `rfc2217://127.0.0.1:${port}`;
}

/** Reads meter 8, checks its energy, and gives the rest of the result with the rates that the reader chose. */
async function read(endpoint: string, ...args: string[]) {
  const common = ['--address', '8', '--timeout', '20s', '--trace', '--json'];
  const { code, stdout, stderr } = await runCli(['read', endpoint, ...common, ...args]);
  expect(code, stderr).toBe(0);
  const { values, ...result } = JSON.parse(stdout) as Readout & { periods?: unknown[] };
  const valueOf = (wanted: string) => values.find(({ id }) => id === wanted)?.value ?? '';
  expect(valueOf('0.0.0')).toBe('8');
  expect(Math.abs(Number(`${valueOf('1.8.0')}e3`) - 57_600)).toBeLessThanOrEqual(3);
  return { ...result, rates: [...stderr.matchAll(/- (\d+) Bd, 7E1/g)].map(([, rate]) => Number(rate)) };
}

const PROGRAMMING = ['--password', '00000000', '--register', '0.0.0,1.8.0', '--profile'];

it('reads mode C over a pty pair, with the baud switch', async () => {
  const device = await cableToMeters({ timing: 'standard' });
  expect(await read(device)).toMatchObject({ check: 'ok', rates: [300, 9600] });
  expect((await read(device, ...PROGRAMMING)).periods).toHaveLength(96);
});

it.each([
  ['A', {}, [], 'ok', [300]],
  ['B', { timing: 'standard', reaction: '1s' }, [], 'ok', [300, 9600]],
  ['D', {}, ['--mode', 'D'], 'none', [2400]],
])('reads mode %s over a pty pair', async (mode, line, args, check, rates) => {
  expect(await read(await cableToMeters({ mode, ...line }), ...args)).toMatchObject({ check, rates });
});

it('reads over RFC 2217 through ser2net', async () => {
  const endpoint = await ser2netTo(await cableToMeters({ timing: 'standard' }));
  expect(await read(endpoint)).toMatchObject({ check: 'ok', rates: [300, 9600] });
  expect((await read(endpoint, ...PROGRAMMING)).periods).toHaveLength(96);
});

it("orders the rates that the simulator's own RFC 2217 port insists on", async () => {
  const { gatewayPort } = await lab.simulate({
    clock: { speed: 0, history: '1d' },
    gateways: { count: 1, protocol: 'rfc2217', checkPortSettings: true },
    groups: [
      {
        name: 'homes',
        count: 1,
        firstAddress: '8',
        load: { constant: { volts: 240, amps: 10, powerFactor: 1 } },
        line: { timing: 'standard', reaction: '1s', optionSelectTimeout: '1m' },
      },
    ],
  });
  expect(await read(`rfc2217://127.0.0.1:${gatewayPort}`)).toMatchObject({ check: 'ok', rates: [300, 9600] });
});
