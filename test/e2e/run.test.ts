/** `flagfleet run` from start to verdict, on real processes. */
import { chmod, readFile, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SaxesParser } from 'saxes';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { DEFAULT_DIALECT, LINE_FAULT_SHAPES } from '@app/flag';
import { Zone } from '@app/core';
import { MeterLink, parseEndpoint } from '@app/link';
import { METER_EVENT_SHAPES } from '@app/meter';
import type { RunReport } from '../../apps/cli/src/run/types.js';
import { CliProcess } from '../support/cli.js';
import { Api, Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

const BASE = {
  clock: { start: '2026-03-10T00:00:00Z', speed: 7200 },
  groups: [{ count: 4, dialect: { timeoutMs: 500 } }],
  collect: { every: '1h' },
  duration: '2h',
};

async function start(scenario: object, ...args: string[]) {
  const [folder, TMPDIR] = [await lab.folder(), await lab.folder()];
  // Under root, PostgreSQL runs as another user, who must get through.
  await chmod(TMPDIR, 0o755);
  await writeFile(join(folder, 'report.json'), '{ "passed": true, "stale": true }');
  // Nothing listens there: a run must keep to its scratch database.
  const env = { TMPDIR, DATABASE_URL: 'postgresql://nobody@127.0.0.1:1/none' };
  const file = await lab.scenarioFile({ ...BASE, ...scenario });
  const run = new CliProcess(['run', file, '--report', folder, '--workers', '1', ...args], { env });
  onTestFinished(async () => {
    await run.stop();
  });
  const read = (name: string) => readFile(join(folder, name), 'utf8');
  const report = async () => JSON.parse(await read('report.json')) as RunReport;
  return { run, read, report, folder, leftovers: () => readdir(TMPDIR) };
}

function failuresIn(junit: string): string[] {
  const messages: string[] = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    if (name === 'failure') messages.push(attributes.message ?? '');
  });
  parser.write(junit).close();
  return messages;
}

it('passes a fleet that ramps up under faults, writes three reports, and leaves nothing behind', async () => {
  const { run, read, report, leftovers } = await start({
    name: '<script>alert("&")</script>',
    stages: [
      { at: 0, meters: 2 },
      { at: '1h', meters: 4 },
    ],
    faults: [
      { kind: 'bad-bcc', first: 1 },
      { kind: 'silent', at: '9d' },
    ],
    events: [{ kind: 'sag', meters: ['10000001'], at: '10m', for: '1s' }],
    thresholds: { successRate: 0.01, latency: { p99: '1m' }, cycleTime: '10m', meteringError: 0.5 },
  });
  const { code, stdout, stderr } = await run.exited;
  expect(code, stderr).toBe(0);
  expect(stdout).toContain('PASSED');
  const { audit, faults, stages, ...rest } = await report();
  expect(audit).toMatchObject({ covered: { meters: 4 }, stored: audit.expected, missing: 0, mismatched: 0 });
  expect(faults).toEqual({ 'bad-bcc': 4 });
  expect(stages[0]).toMatchObject({ meters: 2 });
  expect(rest).toMatchObject({ passed: true, events: { sag: 1 }, neverFired: ['silent'] });
  expect(failuresIn(await read('junit.xml'))).toEqual([]);
  const page = await read('report.html');
  expect(page).toContain('<svg');
  expect(page).not.toMatch(/<script|src=|href=|url\(/);
  expect(await leftovers()).toEqual([]);
});

it('loses nothing to any kind of fault or event, each on a meter of its own', async () => {
  const faults = Object.keys(LINE_FAULT_SHAPES);
  const lasting = ['outage', 'sag', 'swell', 'tamper', 'load-step', 'temperature'];
  const events = [
    ...Object.keys(METER_EVENT_SHAPES).map((kind) => ({
      kind,
      ...(lasting.includes(kind) && { for: '40m' }),
      ...(kind === 'load-step' && { factor: -2 }),
    })),
    { kind: 'clock-jump', by: '-50m' },
    { kind: 'clock-jump', by: '3d' },
  ];
  const { run, report } = await start({
    clock: { ...BASE.clock, history: '1h', speed: 3600 },
    groups: [
      { count: faults.length, firstAddress: '100' },
      { count: events.length, firstAddress: '200' },
      { meter: { registers: { importKWh: 999_999 } }, load: { constant: { volts: 240, amps: 10 } } },
    ],
    // A read begins with a readout, on which some kinds cannot act.
    faults: faults.map((kind, at) => ({ kind, meters: [`${100 + at}`], first: 2 })),
    events: events.map((event, at) => ({ ...event, meters: [`${200 + at}`], at: '67m' })),
    duration: '3h',
  });
  const { code, stdout } = await run.exited;
  expect(code, stdout).toBe(0);
  const { audit, neverFired, sessions, ...fired } = await report();
  expect(audit.covered.meters).toBe(29);
  expect(neverFired).toEqual([]);
  expect([Object.keys(fired.faults).length, Object.keys(fired.events).length]).toEqual([15, 11]);
  expect(sessions.hit).toBe(Object.values(fired.faults).reduce((sum, count) => sum + count));
});

it('gives exit 1 for a meter that is silent for ever, and names each threshold that failed', async () => {
  const { run, read, report } = await start(
    {
      faults: [{ kind: 'silent', meters: ['10000002'] }],
      events: [{ kind: 'button', meters: ['10000002'] }],
      catchUp: { cycles: 3 },
      thresholds: { successRate: 1 },
    },
    '--json',
  );
  const { code, stdout, stderr } = await run.exited;
  expect(code).toBe(1);
  expect(stderr).toMatch(/flagfleet: failed on completeness: 75 %.*16 of 64 rows missing; successRate/);
  expect(JSON.parse(stdout)).toEqual(await report());
  const { passed, failed, audit } = await report();
  expect([passed, failed]).toEqual([false, ['completeness', 'successRate']]);
  expect(audit.examples.missing[0]).toMatchObject({
    meter: '10000002',
    faults: ['silent'],
    events: ['button'],
  });
  expect(audit.hints).toContainEqual(expect.stringMatching(/^Still in force.*: silent\./));
  expect(await read('report.html')).toContain('faults: silent; events: button');
  expect(failuresIn(await read('junit.xml'))).toEqual([
    expect.stringMatching(/^completeness/),
    expect.stringMatching(/^successRate/),
  ]);
});

it('cleans up at Ctrl-C, and leaves no earlier verdict standing', async () => {
  const { run, folder, leftovers } = await start({ duration: '300d' });
  await waitFor('the play', () => !run.running || run.stderr.includes('Playing'));
  expect(await leftovers()).not.toEqual([]);
  expect(await run.stop('SIGINT')).toMatchObject({ code: 130 });
  expect([await leftovers(), await readdir(folder)]).toEqual([[], []]);
});

it('hosts a fleet for another head-end, and tells which periods that skipped', async () => {
  const { run, report } = await start(
    { clock: { ...BASE.clock, history: '1h', speed: 60 }, duration: '1s', catchUp: { timeout: '8s' } },
    ...['--external', '--port', '0', '--gateway-port', '0'],
  );
  const url = await waitFor('the inventory', () => /Inventory: (\S+)\/api/.exec(run.stderr)?.[1]);
  const { items } = await new Api(url).json<{ items: { address: string; endpoint: string }[] }>(
    'GET',
    '/meters',
  );
  const ranges = [
    [{}],
    [{}],
    [{ toMs: Date.parse('2026-03-09T23:15Z') }, { fromMs: Date.parse('2026-03-09T23:30Z') }],
    [],
  ];
  await Promise.all(
    items.map(async ({ address, endpoint }, at) => {
      const link = new MeterLink(parseEndpoint(endpoint));
      const target = { address, password: '00000000', zone: Zone.of('UTC'), dialect: DEFAULT_DIALECT };
      for (const range of ranges[at] ?? []) await link.program(target, (session) => session.profile(range));
      await link.close();
    }),
  );
  expect(await run.exited).toMatchObject({ code: 1 });
  const { audit, ...rest } = await report();
  expect(rest).toMatchObject({
    headend: 'external',
    failed: ['completeness'],
    reads: { attempts: 4, succeeded: 4 },
  });
  expect(audit).toMatchObject({ expected: 32, stored: 22, missing: 10 });
  expect(audit.examples.missing[0]).toMatchObject({ meter: '10000003', end: '2026-03-09T23:30:00Z' });
});

it.each([
  [{ duration: undefined }, 'it needs a duration'],
  [{ clock: { speed: 0 } }, 'clock.speed is 0'],
  [{ thresholds: { completeness: 99 } }, 'expected a share from 0 to 1'],
])('gives exit 2 for %j', async (scenario, message) => {
  const { code, stderr } = await (await start(scenario)).run.exited;
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});
