/** An emulated meter worked on from outside, with the real commands on a real simulator. */
import { afterEach, describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { Lab } from '../support/servers.js';

const ADDRESS = '10000001';
const lab = new Lab();
afterEach(() => lab.close());

async function bench(meter: object) {
  const load = (powerFactor: number) => ({ constant: { volts: 240, amps: 30, powerFactor } });
  const simulator = await lab.simulate(
    {
      clock: { start: '2026-03-10T00:00:00Z', speed: 0 },
      gateways: { count: 1 },
      groups: [{ name: 'bench', count: 1, firstAddress: ADDRESS, meter, load: load(1) }],
    },
    { args: ['--data-dir', await lab.folder()] },
  );
  const read = (...args: string[]) =>
    succeeding(['read', `tcp://127.0.0.1:${simulator.gatewayPort}`, '--address', ADDRESS, ...args]);
  const advance = (by: string) => simulator.json('PATCH', '/clock', { advance: by });
  async function importKWh(): Promise<number> {
    const { values } = JSON.parse(await read('--json')) as { values: { id: string; value: string }[] };
    return Number(values.find(({ id }) => id === '1.8.0')?.value);
  }
  return {
    simulator,
    read,
    advance,
    importKWh,
    type: (input: string) => succeeding(['console', ADDRESS, '--simulator', simulator.url], input),
    /** Measured over FLAG. Ten hours at 240 V and 30 A are 72 kVAh. */
    async errorPercent(powerFactor: number): Promise<number> {
      await simulator.json('POST', '/loads', { load: load(powerFactor) });
      const before = await importKWh();
      await advance('10h');
      return 100 * (((await importKWh()) - before) / (72 * powerFactor) - 1);
    },
  };
}

async function succeeding(args: string[], input?: string): Promise<string> {
  const { code, stdout, stderr } = await runCli(args, { input });
  expect(code, stderr).toBe(0);
  return stdout;
}

describe('a meter with 2 % gain error and 0.5 degrees of phase error', () => {
  const errors = { currentGainPercent: 2, phaseDegrees: 0.5 };

  it('is within 0.05 % after flagfleet calibrate, also after a power cut and a restart', async () => {
    const meter = await bench({ errors });
    const [e0, e60] = [await meter.errorPercent(1), await meter.errorPercent(0.5)];
    // 1.02 x cos(angle - 0.5) / cos(angle) - 1
    expect(e0).toBeCloseTo(1.996, 1);
    expect(e60).toBeCloseTo(3.538, 1);
    await meter.type(await succeeding(['calibrate', '--e0', String(e0), '--e60', String(e60)]));
    await meter.simulator.json('POST', '/events', { kind: 'outage', for: '10m' });
    await meter.advance('10m');
    await meter.simulator.stop();
    await meter.simulator.start();
    for (const powerFactor of [1, 0.5])
      expect(Math.abs(await meter.errorPercent(powerFactor))).toBeLessThan(0.05);
  });

  it('is within 0.05 % after auto-calibration from a macro file', async () => {
    const meter = await bench({ errors });
    await meter.type('/ 240 V, 30 A\r\n)F=2=+2400=+300\r\nCLB\r\nCLS');
    for (const powerFactor of [1, 0.5])
      expect(Math.abs(await meter.errorPercent(powerFactor))).toBeLessThan(0.05);
  });
});

describe('a macro file', () => {
  it('has its refused lines named, and ends where the meter stops listening', async () => {
    const meter = await bench({});
    const run = (input: string) =>
      runCli(['console', ADDRESS, '--simulator', meter.simulator.url], { input });
    const { code, stdout, stderr } = await run(
      '/ gain\r\n]8=+40000\r\n]C\u00a0=\u22125 ]C?\r\nPS\r\nCLS\r\nI\r\n',
    );
    expect([code, stdout]).toEqual([1, expect.stringContaining('>-5\n')]);
    expect(stderr).toMatch(/line 2: CAL_IA takes 0 to 32767\n.*line 5: the meter gives no answer.*\n$/);
    await meter.simulator.json('POST', '/events', { kind: 'watchdog-reset' });
    expect(await run('CLC\n/ records from here on\n')).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('a DE', () => {
  it('takes hex records, and shows the same setting over FLAG', async () => {
    const meter = await bench({ model: 'DE' });
    expect(await meter.type(await succeeding(['calibrate', '--e0', '25', '--e60', '25', '--hex']))).toMatch(
      /^(!\s+){4}$/,
    );
    // 16384 / 1.25 is 13107, or 3333 in hex.
    expect(await meter.read('--register', '1020')).toContain('3333');
    expect(await meter.errorPercent(1)).toBeCloseTo(-20, 1);
  });
});

describe('an outage in the middle of a period', () => {
  it('loses no recorded energy, and shows in the period’s status and the logbook', async () => {
    const meter = await bench({});
    await meter.advance('20m');
    const before = await meter.importKWh();
    await meter.simulator.json('POST', '/events', { kind: 'outage', for: '5m' });
    await meter.advance('5m');
    expect(await meter.importKWh()).toBe(before);
    await meter.advance('5m');
    const shown = await meter.read('--profile', '--logbook');
    // Ten minutes at 7.2 kW.
    expect(shown).toMatch(/2026-03-10T00:30:00Z +1\.200 .*power-failed/);
    expect(shown).toMatch(/00:20:00Z +00000080[^]*00:25:00Z +00000040/);
  });
});

describe('flagfleet calibrate', () => {
  it.each([
    [['--e0', '1', '--e60', 'much'], 'Give a number from -50 to 50'],
    [['--e0', '1', '--e60', '1', '--e180', '1'], 'both --e180 and --e300'],
    [['--e0', '-40', '--e60', '40'], 'PHADJ_A'],
  ])('exits 2 for %j', async (args, message) => {
    const { code, stdout, stderr } = await runCli(['calibrate', ...args]);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toContain(message);
  });
});
