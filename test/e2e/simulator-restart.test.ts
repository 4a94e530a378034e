import { appendFile, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterEach, describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { literalCommands, literalReadout } from '../support/literal-client.js';
import { type Api, Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterEach(() => lab.close());

const start = '2026-03-10T00:00:00Z';
const nowOf = async (api: Api) => Date.parse((await api.json<{ now: string }>('GET', '/clock')).now);

/** From 0.9.1 and 0.9.2 of a meter in UTC, which may have a season digit first. */
function meterTimeIn(readout: string): number {
  const [time, date] = [/0\.9\.1\(\d?(\d\d)(\d\d)(\d\d)\)/, /0\.9\.2\(\d?(\d\d)(\d\d)(\d\d)\)/].map((field) =>
    field.exec(readout)?.slice(1),
  );
  return Date.parse(`20${date?.join('-')}T${time?.join(':')}Z`);
}

async function simulateKept(scenario: object) {
  const dataDir = await lab.folder();
  return { dataDir, sim: await lab.simulate(scenario, { args: ['--data-dir', dataDir] }) };
}

describe('a simulator with a data folder', () => {
  it('tells the same history after kill -9, with all that was done to it', async () => {
    const csv = join(await lab.folder(), 'usage.csv');
    await writeFile(csv, 'time,kW\n2026-01-05T00:00:00Z,1\n2026-01-05T12:00:00Z,3\n');
    const { sim, dataDir } = await simulateKept({
      clock: { start, speed: 0, history: '2h' },
      groups: [{ count: 6 }, { count: 2, load: { file: csv } }],
    });
    await sim.json('POST', '/meters/10000001/console', { input: ']8=+17000\r' });
    await literalCommands(sim.gatewayPort + 1, '10000002', [
      'R5\x02P.01(;)',
      'W5\x020.9.1(0000700)(00000000)',
    ]);
    await sim.json('POST', '/events', { kind: 'outage', share: 0.5, at: '10m', for: '40m' });
    await sim.json('POST', '/events', { kind: 'meter-swap', meters: ['10000002'], at: '1h' });
    const upload = Buffer.from('time,kW\n2026-01-05T00:00:00Z,5\n2026-01-05T12:00:00Z,7\n');
    const { file } = await sim.json<{ file: string }>('POST', '/profiles', upload);
    await sim.json('POST', '/loads', { meters: ['10000003'], load: { file } });
    await sim.json('POST', '/meters', { name: 'late', count: 2 });
    await sim.text('DELETE', '/meters/10000004');
    await sim.json('POST', '/faults', { kind: 'echo', meters: ['10000006'] });
    await sim.json('PATCH', '/clock', { advance: '3h' });
    const look = async () => [
      ...(await Promise.all(
        ['/truth', '/clock', '/events', '/faults', '/meters'].map((path) => sim.text('GET', path)),
      )),
      await literalReadout(sim.gatewayPort, '10000001'),
    ];
    const before = await look();

    await sim.stop('SIGKILL');
    await rm(csv);
    await appendFile(join(dataDir, 'simulator', 'changes.jsonl'), '{"type":"add-fa');
    await sim.start();
    expect(await look()).toEqual(before);
    await sim.json('POST', '/faults', { kind: 'echo', meters: ['10000007'] });
    await sim.stop('SIGKILL');
    await sim.start();
    expect(await sim.json('GET', '/faults')).toMatchObject({ items: { length: 2 } });
  });

  it('resumes a fast clock where it stopped, and never earlier than anyone has seen it', async () => {
    const { sim } = await simulateKept({ clock: { start, speed: 3600 }, groups: [{}] });
    await waitFor('two hours to pass', async () => (await nowOf(sim)) > Date.parse(start) + 7_200_000);
    for (const signal of ['SIGKILL', 'SIGINT'] as const) {
      const seenMs = await nowOf(sim);
      await sim.stop(signal);
      const restartWallMs = Date.now();
      const saved = await readFile(join(sim.args.at(-1) ?? '', 'simulator', 'clock.json'), 'utf8');
      const { anchorMs } = JSON.parse(saved) as { anchorMs: number };
      await sim.start();
      const resumedMs = await nowOf(sim);
      expect(anchorMs).toBeGreaterThanOrEqual(seenMs);
      expect(resumedMs).toBeGreaterThanOrEqual(anchorMs);
      expect(resumedMs).toBeLessThan(anchorMs + (Date.now() - restartWallMs) * 3600);
    }
  });

  it('tells the time of its formula straight after a stall, and has saved it first', async () => {
    const speed = 1800;
    const { sim, dataDir } = await simulateKept({ clock: { start, speed }, groups: [{}] });
    const [seenMs, seenWallMs] = [await nowOf(sim), Date.now()];
    let dueMs = Infinity;
    const { data } = await literalReadout(sim.gatewayPort, '10000001', async (select) => {
      sim.process.child.kill('SIGSTOP');
      // Longer than the second that is saved ahead.
      await delay(1300);
      const answer = select();
      dueMs = seenMs + (Date.now() - seenWallMs) * speed;
      sim.process.child.kill('SIGCONT');
      return answer;
    });
    await sim.stop('SIGKILL');
    // A meter tells whole seconds.
    expect(meterTimeIn(data)).toBeGreaterThan(dueMs - 1000);
    const saved = await readFile(join(dataDir, 'simulator', 'clock.json'), 'utf8');
    expect((JSON.parse(saved) as { anchorMs: number }).anchorMs).toBeGreaterThanOrEqual(meterTimeIn(data));
  });

  it('answers with the saved time while its clock cannot be saved, and catches up once it can', async () => {
    const { sim, dataDir } = await simulateKept({ clock: { start, speed: 1800 }, groups: [{}] });
    const draft = join(dataDir, 'simulator', 'draft.tmp');
    await waitFor('a folder to block the draft', () =>
      mkdir(draft).then(
        () => true,
        () => false,
      ),
    );
    await waitFor('the complaint', () => sim.process.stderr.includes('it cannot be saved'));
    const saved = await readFile(join(dataDir, 'simulator', 'clock.json'), 'utf8');
    const { anchorMs } = JSON.parse(saved) as { anchorMs: number };
    await waitFor('the clock to reach the saved time', async () => (await nowOf(sim)) === anchorMs);
    const meterTime = async () => meterTimeIn((await literalReadout(sim.gatewayPort, '10000001')).data);
    expect(await meterTime()).toBe(anchorMs - (anchorMs % 1000));

    await rm(draft, { recursive: true });
    await waitFor('the meter to go on', async () => (await meterTime()) > anchorMs);
  });

  it('has kept counting in real time', async () => {
    const { sim } = await simulateKept({ groups: [{}] });
    await sim.stop('SIGKILL');
    await sim.start();
    const [beforeMs, simulatedMs, afterMs] = [Date.now(), await nowOf(sim), Date.now()];
    expect(simulatedMs).toBeGreaterThanOrEqual(beforeMs);
    expect(simulatedMs).toBeLessThanOrEqual(afterMs);
  });

  it('refuses a second process, another scenario, a later format and damage, each in one line', async () => {
    const { sim, dataDir } = await simulateKept({ groups: [{ count: 2 }] });
    const refusal = async (scenario: string) => {
      const { code, stderr } = await runCli([
        'simulate',
        scenario,
        '--port',
        '0',
        '--gateway-port',
        '0',
        '--data-dir',
        dataDir,
      ]);
      expect([code, stderr.split('\n').length]).toEqual([2, 2]);
      return stderr;
    };
    const [same = '', other] = [sim.args[1], await lab.scenarioFile({ groups: [{ count: 3 }] })];
    expect(await refusal(same)).toContain('is in use by another flagfleet');
    await sim.stop();
    expect(await refusal(other)).toMatch(/holds another scenario.*--fresh/);
    await writeFile(join(dataDir, 'simulator', 'changes.jsonl'), 'rubbish\n');
    expect(await refusal(same)).toContain('changes.jsonl:1 is damaged');
    await writeFile(join(dataDir, 'simulator', 'fleet.json'), '{"format":999}');
    expect(await refusal(same)).toContain('written by a later Flagfleet');

    await writeFile(join(dataDir, 'notes.txt'), 'mine');
    const fresh = await lab.simulate(
      { groups: [{ count: 3 }] },
      { args: ['--data-dir', dataDir, '--fresh'] },
    );
    expect(await fresh.json('GET', '/fleet')).toMatchObject({ meters: 3 });
    expect(await readFile(join(dataDir, 'notes.txt'), 'utf8')).toBe('mine');
  });
});
