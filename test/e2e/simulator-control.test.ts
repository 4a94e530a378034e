import { afterAll, describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { literalCommands, literalReadout } from '../support/literal-client.js';
import { type Api, Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

const clock = { start: '2026-03-10T00:00:00Z', speed: 0 };
const load = { constant: { volts: 240, amps: 10, powerFactor: 1 } };

/** The import periods of the truth, as `end` (hh:mm) and Wh, with any further columns. */
async function imported(api: Api, query: string): Promise<{ end: string; energyWh: number; rest: string }[]> {
  const rows = (await api.text('GET', `/truth?${query}`)).split('\n').map((row) => row.split(','));
  return rows
    .filter(([, obis]) => obis === '1.29.0')
    .map(([, , , end = '', value, , ...rest]) => ({
      end: end.slice(11, 16),
      energyWh: Math.round(Number(value) * 1000),
      rest: rest.join(),
    }));
}

/** Each value within a watt-hour: registers count whole ones. */
const about = (energiesWh: number[]) =>
  energiesWh.map((energyWh) => expect.closeTo(energyWh, -0.5) as number);

describe('a running simulator', async () => {
  const sim = await lab.simulate({
    clock: { ...clock, history: '1h' },
    groups: [{ name: 'a', count: 12, load }],
  });
  const portOf = (address: string) => sim.gatewayPort + ((Number(address) - 10_000_001) % 4);
  const now = async () => (await sim.json<{ now: string }>('GET', '/clock')).now;
  const advance = (by: string) => sim.json('PATCH', '/clock', { advance: by });
  const energiesSince = async (from: string, address: string) =>
    (await imported(sim, `from=${from}&meters=${address}`)).map(({ energyWh }) => energyWh);

  it('lists meter i on gateway i mod n, page by page', async () => {
    const first = await sim.json<{ items: unknown[]; next: string }>('GET', '/meters?limit=5');
    expect(first.items[4]).toEqual({
      address: '10000005',
      endpoint: `tcp://127.0.0.1:${sim.gatewayPort}`,
      group: 'a',
      model: '71M6521FE',
      zone: 'UTC',
      maxSessions: 64,
    });
    const rest = await sim.json<{ items: unknown[] }>('GET', `/meters?cursor=${first.next}`);
    expect(rest).toMatchObject({ items: { length: 7, 0: { address: '10000006' } }, next: null });
  });

  it('gives the truth for from < end <= to', async () => {
    const periods = await imported(sim, 'meters=10000001&from=2026-03-09T23:15:00Z&to=2026-03-09T23:45:00Z');
    expect(periods.map(({ end }) => end)).toEqual(['23:30', '23:45']);
    expect(periods.map(({ energyWh }) => energyWh)).toEqual(about([600, 600]));
  });

  it('says which periods a reader has been sent', async () => {
    await literalCommands(portOf('10000002'), '10000002', ['R5\x02P.01(02603092320;02603092345)']);
    const periods = await imported(sim, 'meters=10000002&reads=true');
    expect(periods.map(({ rest }) => rest.split(',')[1])).toEqual(['no', 'yes', 'yes', 'no']);
  });

  it('presses the button, and answers as a look at the meter does', async () => {
    const pressed = await sim.json('POST', '/meters/10000001/button');
    expect(pressed).toMatchObject({ address: '10000001', model: '71M6521FE', lcd: { item: 9 } });
    expect(pressed).toEqual(await sim.json('GET', '/meters/10000001'));
  });

  it('adds a fault, counts it, and removes it', async () => {
    const { id } = await sim.json<{ id: string }>('POST', '/faults', {
      kind: 'bad-bcc',
      meters: ['10000003'],
    });
    await expect(literalReadout(portOf('10000003'), '10000003')).rejects.toThrow('wrong BCC');
    expect(await sim.json('GET', '/faults')).toMatchObject({
      items: [{ id, kind: 'bad-bcc', active: true, fired: 1 }],
    });
    expect(await sim.json('GET', '/meters/10000003')).toMatchObject({ lineFaults: ['bad-bcc'] });
    await sim.text('DELETE', `/faults/${id}`);
    expect((await literalReadout(portOf('10000003'), '10000003')).data).toContain('1.8.0(');
    expect(await sim.json('GET', '/stats')).toMatchObject({ faults: { 'bad-bcc': 1 } });
  });

  it('begins an event now, and ends it early', async () => {
    const from = await now();
    const { id } = await sim.json<{ id: string }>('POST', '/events', {
      kind: 'outage',
      meters: ['10000004'],
    });
    await advance('5m');
    await sim.text('DELETE', `/events/${id}`);
    await advance('25m');
    expect(await energiesSince(from, '10000004')).toEqual(about([400, 600]));
    expect(await sim.json('GET', '/events')).toMatchObject({
      items: [{ id, at: from, ended: true, fired: 1 }],
    });
  });

  it('changes a load from that instant on, to a model or to an uploaded file', async () => {
    const from = await now();
    await advance('15m');
    const file = Buffer.from('time,kW\n2026-01-05T00:00:00Z,4\n2026-01-05T12:00:00Z,4\n');
    const upload = await sim.json<{ file: string }>('POST', '/profiles?step=12h', file);
    expect(upload).toMatchObject({ summary: { importKWh: '96' } });
    await sim.json('POST', '/loads', { meters: ['10000005'], load: { file: upload.file } });
    await sim.json('POST', '/loads', { meters: ['10000006'], load: { constant: { watts: 1200 } } });
    await advance('15m');
    expect(await energiesSince(from, '10000005')).toEqual(about([600, 1000]));
    expect(await energiesSince(from, '10000006')).toEqual(about([600, 300]));
  });

  it('expects of a swapped meter only the periods that were read from it', async () => {
    await literalCommands(portOf('10000007'), '10000007', ['R5\x02P.01(;02603092330)']);
    await sim.json('POST', '/events', { kind: 'meter-swap', meters: ['10000007'] });
    await advance('15m');
    const ends = (await imported(sim, 'meters=10000007')).map(({ end }) => end);
    expect(ends).toEqual(['23:15', '23:30', (await now()).slice(11, 16)]);
    expect(await imported(sim, 'meters=10000007&departed=true')).toContainEqual(
      expect.objectContaining({ end: '23:45', rest: 'departed' }),
    );
  });

  it('adds meters to a group and removes them', async () => {
    const before = await sim.json<{ revision: number }>('GET', '/fleet');
    expect(await sim.json('POST', '/meters', { name: 'a', count: 2 })).toMatchObject({
      firstAddress: '10000013',
    });
    await advance('1h');
    expect((await literalReadout(portOf('10000014'), '10000014')).data).toMatch(
      /1\.8\.0\(000002\.(399|400)\*kWh\)/,
    );
    await sim.text('DELETE', '/meters/10000014');
    expect(await sim.json('GET', '/fleet')).toMatchObject({ meters: 13, revision: before.revision + 2 });
    expect(await sim.text('GET', '/meters?format=csv')).not.toContain('10000014');
  });

  it("traces one meter's bytes, without its password", async () => {
    await sim.text('POST', '/meters/10000008/trace');
    await literalCommands(portOf('10000008'), '10000008', []);
    const { items } = await sim.json<{ items: unknown[] }>('GET', '/meters/10000008/trace');
    expect(items.slice(0, 2)).toMatchObject([
      { direction: 'in', text: '/?10000008!<CR><LF>' },
      { direction: 'out', text: '/TSC5\\@71M6521FE<CR><LF>' },
    ]);
    expect(items[4]).toMatchObject({ text: '<SOH>P1<STX>(********)<ETX>*' });
  });

  it('runs a macro file that is piped into `flagfleet console`', async () => {
    const args = ['console', '10000009', '--simulator', sim.url];
    const done = await runCli(args, { input: '\ufeff]8=+16000\r\n]8?' });
    expect(done).toMatchObject({ code: 0, stdout: expect.stringContaining('+16000') as string });
    const refused = await runCli(args, { input: ']8?\nXYZZY\n' });
    expect(refused).toMatchObject({ code: 1, stderr: 'flagfleet: line 2: not a command: "XYZZY"\n' });
    expect(await runCli(['console', '77', '--simulator', sim.url])).toMatchObject({ code: 2 });
  });

  it.each([
    ['POST', '/faults', { kind: 'echo', group: 'b' }, 400, 'group: there is no group "b"'],
    ['POST', '/faults', undefined, 400, 'expected'],
    [
      'POST',
      '/events',
      { kind: 'outage', at: '2026-03-09T23:30:00Z' },
      400,
      'at: 2026-03-09T23:30:00Z is too early',
    ],
    ['POST', '/loads', { load: { file: 'package.json' } }, 400, 'no file "package.json" has been uploaded'],
    ['POST', '/meters', { firstAddress: '010000001' }, 409, 'the address 010000001 is taken'],
    ['PATCH', '/clock', { advance: '-1h' }, 400, 'advance: expected a duration'],
    ['PATCH', '/clock', {}, 400, 'expected speed, advance or until'],
    ['DELETE', '/faults/fault-99', undefined, 404, 'there is no fault "fault-99"'],
    ['GET', '/truth?meters=5', undefined, 404, 'no meter has the address "5"'],
    ['GET', '/meters?format=csv&group=z', undefined, 404, 'there is no group "z"'],
  ])('refuses %s %s %j with a problem document', async (method, path, body, status, detail) => {
    const response = await sim.fetch(method, path, body);
    expect(response.headers.get('content-type')).toContain('application/problem+json');
    expect(await response.json()).toMatchObject({
      status,
      detail: expect.stringContaining(detail) as string,
    });
  });

  it('runs at a speed until it holds itself', async () => {
    const until = '2026-03-11T00:00:00Z';
    await sim.json('PATCH', '/clock', { speed: 100_000, until });
    await waitFor(
      'the clock to hold',
      async () => (await sim.json<{ speed: number }>('GET', '/clock')).speed === 0,
    );
    expect(await now()).toBe(until);
  });
});

describe('the truth', () => {
  it('is the same, byte for byte, on 1 and on 4 workers, whoever has read what', async () => {
    const scenario = {
      seed: 7,
      clock: { ...clock, history: '1d', zone: 'Europe/Berlin' },
      groups: [
        {
          count: 150,
          meter: { errors: { currentGainPercent: { deviation: 1 }, crystalPpm: { deviation: 20 } } },
        },
        { count: 50, load: { sum: [{ model: 'household' }, { model: 'solar' }] } },
      ],
      events: [{ kind: 'outage', share: 0.3, at: '2h', within: '3h', for: '50m' }],
    };
    const truthOn = async (workers: number, seed = 7) => {
      const sim = await lab.simulate({ ...scenario, seed }, { args: ['--workers', `${workers}`] });
      expect(await sim.json('GET', '/fleet')).toMatchObject({ workers });
      await sim.json('PATCH', '/clock', { advance: '100m' });
      if (workers > 1) await literalCommands(sim.gatewayPort, '10000001', ['R1\x021.8.0()', 'R5\x02P.01(;)']);
      await sim.json('PATCH', '/clock', { advance: '10h' });
      return sim.text('GET', '/truth');
    };
    const one = await truthOn(1);
    expect(one.split('\n').length).toBeGreaterThan(200 * 2 * 130);
    expect((await truthOn(4)) === one).toBe(true);
    expect((await truthOn(1, 8)) === one).toBe(false);
  });
});
