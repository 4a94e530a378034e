/** `flagfleet read` as a user runs it, against the simulator. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Readout } from '@app/flag';
import { runCli } from '../support/cli.js';
import { freePorts } from '../support/ports.js';
import { Lab } from '../support/servers.js';

interface Findings extends Readout {
  periods: { end: string; quality: string; values: { obis: string; value: string; unit: string }[] }[];
  logbook: { time: string; events: string[] }[];
}

const lab = new Lab();
let endpoint: string;

beforeAll(async () => {
  const load = { constant: { volts: 240, amps: 10, powerFactor: 1 } };
  const group = (name: string, firstAddress: string, line = {}) => ({
    name,
    count: 1,
    firstAddress,
    load,
    line: { optionSelectTimeout: '1m', ...line },
  });
  const simulator = await lab.simulate({
    // Summer time began in Berlin at 01:00 UTC, 23 hours before this start.
    clock: { start: '2026-03-30T00:00:00Z', speed: 0, history: '1d', zone: 'Europe/Berlin' },
    gateways: { count: 1 },
    groups: [
      group('plain', '1'),
      group('damaged', '2'),
      group('echoing', '3'),
      group('pushing', '4', { mode: 'D' }),
    ],
    faults: [
      { kind: 'bad-bcc', group: 'damaged' },
      { kind: 'echo', group: 'echoing' },
    ],
  });
  endpoint = `tcp://127.0.0.1:${simulator.gatewayPort}`;
});
afterAll(() => lab.close());

async function read(address: string, ...args: string[]) {
  const result = await runCli([
    'read',
    endpoint,
    '--address',
    address,
    '--zone',
    'Europe/Berlin',
    '--timeout',
    '1m',
    ...args,
  ]);
  return { ...result, json: () => JSON.parse(result.stdout) as Findings };
}

const wattHours = (value = '') => Number(`${value}e3`);

it('gives the readout as one JSON value', async () => {
  const { code, stderr, json } = await read('1', '--json');
  const { identification, check, values } = json();
  expect([code, stderr, identification, check]).toEqual([0, '', '/TSC5\\@71M6521FE', 'ok']);
  const energy = values.find(({ id }) => id === '1.8.0');
  expect(energy).toEqual({ id: '1.8.0', value: expect.stringMatching(/^57\.\d{3}$/) as string, unit: 'kWh' });
  expect(Math.abs(wattHours(energy?.value) - 57_600)).toBeLessThanOrEqual(3);
});

it('gives a day of periods across the change of the clocks that add up to the register', async () => {
  const { values, periods, logbook } = (
    await read('1', '--register', '1.8.0', '--profile', '--logbook', '--json')
  ).json();
  const ends = Array.from({ length: 96 }, (_, i) => Date.parse('2026-03-29T00:15Z') + i * 900_000);
  expect(periods.map(({ end }) => Date.parse(end))).toEqual(ends);
  expect(periods.reduce((sum, period) => sum + wattHours(period.values[0]?.value), 0)).toBe(
    wattHours(values[0]?.value),
  );
  expect(logbook).toMatchObject([{ time: '2026-03-29T01:00:00Z', events: ['season-changed'] }]);
});

it('shows a range as a table', async () => {
  const { stdout } = await read(
    '1',
    '--profile',
    '--from',
    '2026-03-29T12:00:00Z',
    '--to',
    '2026-03-29T14:30:00+02:00',
  );
  expect(stdout).toMatch(
    /Period end +1.29.0 kWh +2.29.0 kWh +Status\n2026-03-29T12:15:00Z +0.\d{3} +0.000\n2026-03-29T12:30:00Z .*\n$/,
  );
});

it('traces both directions on stderr, and shows the password in neither', async () => {
  const { code, stderr, json } = await read(
    '3',
    '--register',
    '0.0.0',
    '--password',
    '00000000',
    '--trace',
    '--json',
  );
  expect([code, json().values]).toEqual([0, [{ id: '0.0.0', value: '3' }]]);
  expect(stderr).toMatch(
    /^\d\d:\d\d:\d\d\.\d{3}Z > <SOH>P1<STX>\(\*+\)<ETX>\*\n.* < <SOH>P1<STX>\(\*+\)<ETX>\*$/m,
  );
  expect(stderr).not.toContain('(00000000)');
});

it('says that a pushed telegram is unchecked', async () => {
  const { code, json } = await read('4', '--mode', 'D', '--json');
  expect([code, json().check, json().values[1]]).toEqual([0, 'none', { id: '0.0.0', value: '4' }]);
});

describe('exits 1', () => {
  it('on a failed check', async () => {
    const { code, stderr, json } = await read('2', '--json');
    expect([code, json().check, stderr]).toEqual([
      1,
      'bad',
      expect.stringContaining('failed its block check'),
    ]);
  });

  it('on an unknown register, after showing the others', async () => {
    const { code, stderr, json } = await read('1', '--register', '77.7.7,0.0.0', '--json');
    expect([code, json().values]).toEqual([1, [{ id: '0.0.0', value: '1' }]]);
    expect(stderr).toMatch(/refused R1 77.7.7 with "\(ERROR/);
  });

  it('on a wrong password, a silent meter and a closed port', async () => {
    const results = await Promise.all([
      read('1', '--logbook', '--password', 'wrong'),
      read('99', '--timeout', '200ms'),
      runCli(['read', `tcp://127.0.0.1:${await freePorts()}`]),
    ]);
    expect(results.map(({ code, stdout, stderr }) => [code, stdout, stderr])).toEqual(
      ['refused the password', 'no reply from meter "99"', 'connection was refused'].map(
        (cause): unknown[] => [1, '', expect.stringContaining(cause)],
      ),
    );
  });
});

it.each([
  [['--dialect', 'checksun=sum'], 'no dialect setting "checksun"'],
  [['--dialect', '{"readCommand":"R9"}'], 'dialect setting readCommand'],
  [['--profile', '--from', 'yesterday'], '--from "yesterday" is not a time'],
  [['--from', '2d'], 'need --profile or --logbook'],
  [['--register', '1.8.0()'], 'cannot be sent as an id'],
])('exits 2 on %j', async (args, cause) => {
  expect(await read('1', ...args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(cause) as string,
  });
});
