/** What other people's clients need of a simulated meter's data, and a simulator that runs out of descriptors. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Client } from '../../libs/link/src/gateway/testing/client.js';
import { command, IDENTIFICATION } from '../../libs/link/src/gateway/testing/fake-fleet.js';
import { BIN } from '../support/cli.js';
import { freePorts } from '../support/ports.js';
import { Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

/** Sends, and gives the content of the frame that comes back. */
async function ask(client: Client, text: string): Promise<string> {
  client.send(text);
  await waitFor('a frame', () => ['\x03', '\x04'].includes(client.unread.at(-2) ?? ''));
  const frame = await client.take(client.unread.length);
  return frame.slice(frame.indexOf('\x02') + 1, -2);
}

describe('a simulated meter', () => {
  let port = 0;
  beforeAll(async () => {
    const load = { constant: { volts: 240, amps: 10, powerFactor: 1 } };
    const simulator = await lab.simulate({
      clock: { start: '2026-07-10T00:00:00Z', speed: 0, history: '1d', zone: 'Europe/Berlin' },
      gateways: { count: 1 },
      groups: [{ name: 'homes', count: 2, load }],
    });
    port = simulator.gatewayPort;
  });

  async function programming(): Promise<Client> {
    const client = new Client(port);
    await ask(client, '/?!\r\n\x06051\r\n');
    return client;
  }

  it('has an address even if the scenario gives none, and an ident that suits every client', async () => {
    const [, address] = /^0\.0\.0\((\w+)\)/m.exec(await ask(new Client(port), '/?!\r\n\x06050\r\n')) ?? [];
    await new Client(port).exchange(`/?${address ?? 'none'}!\r\n`, '/TSC5\\@71M6521FE\r\n');
  });

  it('sends only OBIS ids, and no ?, ! or / in its data', async () => {
    const lines = (await ask(new Client(port), '/?!\r\n\x06050\r\n')).split('\r\n');
    expect(lines.splice(-2)).toEqual(['!', '']);
    expect(lines.length).toBeGreaterThan(10);
    for (const line of lines)
      expect(line).toMatch(/^(\d+|[CFLP])(\.(\d+|F)){1,2}([*&]\d+)?(\([^()?!/]*\))+$/);
  });

  it('repeats the id in the answer to R1', async () => {
    expect(await ask(await programming(), command('R1', '1.8.0(1)'))).toMatch(
      /^1\.8\.0\(\d{6}\.\d{3}\*kWh\)$/,
    );
  });

  it('takes range limits off the grid, with season digit 0 in summer, and an open end', async () => {
    const client = await programming();
    const periods = async (range: string) =>
      (await ask(client, command('R5', `P.01(${range})`))).match(/^\(/gm)?.length;
    // From 12:49 to 14:19 six periods end. The clock stands at 01:00 standard time, or 02:00 summer time.
    expect(await periods('02607091249;02607091419')).toBe(6);
    expect(await periods('12607100049;')).toBe(5);
  });
});

describe('with few file descriptors', () => {
  async function simulate(gateways: number) {
    const port = await freePorts(1 + gateways);
    const file = await lab.scenarioFile({
      gateways: { port: port + 1, count: gateways },
      groups: [{ name: 'homes', count: gateways }],
    });
    const args = [process.execPath, BIN, 'simulate', file, '--port', `${port}`, '--workers', '1'];
    const child = spawn('sh', ['-c', 'ulimit -n 256 && exec "$@"', 'sh', ...args]);
    const run = { port, output: '', closed: once(child, 'close') };
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => (run.output += String(chunk)));
    onTestFinished(async () => {
      child.kill();
      await run.closed;
    });
    return run;
  }

  it('the simulator gives advice, and serves again once connections have closed', async () => {
    const run = await simulate(1);
    await waitFor(
      'the simulator',
      async () => (await fetch(`http://127.0.0.1:${run.port}/health`).catch(() => undefined))?.ok,
    );
    const crowd = Array.from({ length: 300 }, () => new Client(run.port + 1));
    await waitFor('the advice', () => /out of file descriptors.*ulimit -n/.test(run.output));
    for (const client of crowd) client.socket.end();
    await Promise.all(crowd.map((client) => client.closed));
    await new Client(run.port + 1).exchange('/?!\r\n', IDENTIFICATION);
  });

  it('it refuses to start with more gateways than descriptors', async () => {
    const run = await simulate(300);
    expect(await run.closed).toEqual([2, null]);
    expect(run.output).toContain('ulimit -n');
  });
});
