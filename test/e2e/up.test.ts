import { once } from 'node:events';
import { createServer } from 'node:net';
import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { runCli } from '../support/cli.js';
import { literalReadout } from '../support/literal-client.js';
import { freePorts } from '../support/ports.js';
import { type Api, Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterEach(() => lab.close());

const ONE_DAY = {
  clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1d' },
  groups: [{ count: 3, load: { constant: { volts: 240, amps: 10, powerFactor: 1 } } }],
};

const wh = (kWh: string | undefined) => Math.round(Number(kWh) * 1000);

async function registerWh(port: number): Promise<number> {
  const { identification, data } = await literalReadout(port, '10000001');
  expect(identification).toBe('/TSC5\\@71M6521FE\r\n');
  return wh(/^1\.8\.0\((\d{6}\.\d{3})\*kWh\)\r$/m.exec(data)?.[1]);
}

/** Waits for so many import periods of the first meter, and gives their sum. */
async function storedWh(headend: Api, count: number): Promise<number> {
  const periods = await waitFor(`${count} periods to be stored`, async () => {
    const path = '/meters/10000001/intervals?limit=1000';
    const { items } = await headend.json<{ items: { obis: string; value: string }[] }>('GET', path);
    const imports = items.filter(({ obis }) => obis === '1.29.0');
    return imports.length >= count && imports;
  });
  expect(periods).toHaveLength(count);
  return periods.reduce((sum, { value }) => sum + wh(value), 0);
}

describe('flagfleet up', () => {
  it('reads and stores a day at 240 V and 10 A, and carries on after Ctrl-C and after kill -9', async () => {
    const up = await lab.up(ONE_DAY);
    const dayWh = await registerWh(up.gatewayPort);
    expect(Math.abs(dayWh - 57_600)).toBeLessThanOrEqual(3);
    expect(await storedWh(up, 96)).toBe(dayWh);

    expect(await up.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    await up.start();
    expect(await registerWh(up.gatewayPort)).toBe(dayWh);
    await up.simulator.json('PATCH', '/clock', { advance: '1h' });

    await up.stop('SIGKILL');
    await up.start();
    const laterWh = await registerWh(up.gatewayPort);
    expect(Math.abs(laterWh - 60_000)).toBeLessThanOrEqual(3);
    expect(await storedWh(up, 100)).toBe(laterWh);
  });

  it('runs 1,000 meters with two days of history by default, and prints a read command that works', async () => {
    const up = await lab.up();
    const [, command = ''] = await waitFor('the announcement', () =>
      /flagfleet (read .*)/.exec(up.process.stdout),
    );
    expect(up.process.stdout).toContain(up.url);
    expect(await runCli(command.split(' '))).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('1.8.0') as string,
    });

    const { start } = await up.simulator.json<{ start: string }>('GET', '/fleet');
    const rowsOf = async (api: Api, path: string) =>
      (await api.text('GET', `${path}&to=${start}`)).split('\n').sort();
    const truth = await rowsOf(up.simulator, '/truth?departed=false');
    // A header, a last empty line, and two channels of 192 quarter hours.
    expect(truth).toHaveLength(2 + 1000 * 2 * 192);
    await waitFor(
      'every meter to be read',
      async () => (await up.json<{ metersRead: number }>('GET', '/fleet')).metersRead === 1000,
    );
    const stored = await waitFor('all history to be stored', async () => {
      const rows = await rowsOf(up, '/export?format=csv');
      return rows.length >= truth.length && rows;
    });
    expect(stored.filter((row, place) => row !== truth[place]).slice(0, 3)).toEqual([]);
  });

  it('refuses a folder in use or of another scenario, and starts over with --fresh', async () => {
    const up = await lab.up(ONE_DAY);
    await storedWh(up, 96);
    const free = ['--port', '0', '--simulator-port', '0', '--gateway-port', '0', '--data-dir', up.dataDir];
    const other = { ...ONE_DAY, groups: [{ count: 2, firstAddress: '7' }] };
    const otherFile = await lab.scenarioFile(other);
    expect(await runCli(['up', otherFile, '--fresh', ...free])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^flagfleet: the data folder .* is in use .*\n$/) as string,
    });
    await up.stop('SIGKILL');
    expect(await runCli(['up', otherFile, ...free])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^flagfleet: .* holds another scenario.*--fresh\n$/) as string,
    });
    const fresh = await lab.up(other, { args: ['--data-dir', up.dataDir, '--fresh'] });
    expect(await fresh.json('GET', '/meters')).toMatchObject({ items: [{ id: '7' }, { id: '8' }] });
    const { address, endpoint } = await fresh.json<{ address: string; endpoint: string }>('GET', '/meters/7');
    expect((await fresh.fetch('POST', '/meters', { address, endpoint })).status).toBe(409);
    await fresh.stop();
  });

  it.each(['--port', '--simulator-port', '--gateway-port'])(
    'says in one line that %s is taken',
    async (option) => {
      const port = await freePorts(4);
      const squatter = createServer().listen(port, '127.0.0.1');
      onTestFinished(() => void squatter.close());
      await once(squatter, 'listening');
      const ports = ['--port', '0', '--simulator-port', '0', '--gateway-port', '0', option, `${port}`];
      const { code, stderr } = await runCli([
        'up',
        await lab.scenarioFile(ONE_DAY),
        '--data-dir',
        await lab.folder(),
        ...ports,
      ]);
      expect(code).toBe(2);
      expect(stderr).toMatch(new RegExp(`^flagfleet: .*${port}.* in use.*${option}.*\\n$`));
    },
  );

  it('exits 2 for a bad scenario, and names the file, line and key', async () => {
    const file = await lab.scenarioFile('groups:\n  - name: a\n    count: -4\n');
    expect(await runCli(['up', file])).toEqual({
      code: 2,
      stdout: '',
      stderr: `flagfleet: ${file}:3:5: groups[0].count: expected number to be >=1\n`,
    });
  });
});
