/** `flagfleet audit` against a real simulator, and the live audit of a real head-end. */
import { readFile, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { type Api, Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

const CLEAN = { missing: 0, duplicated: 0, mismatched: 0, unexpected: 0 };
const clock = { start: '2026-10-25T04:00:00Z', speed: 0, history: '6h' };

async function audit(simulator: Api, content: string | Buffer, ...args: string[]) {
  const file = join(await lab.folder(), 'stored.csv');
  await writeFile(file, content);
  const { code, stdout, stderr } = await runCli([
    'audit',
    file,
    '--simulator',
    simulator.url,
    '--json',
    ...args,
  ]);
  return { code, stderr, ...(JSON.parse(stdout || '{}') as object) };
}

describe('flagfleet audit', () => {
  let simulator: Api;
  let head: string;
  let rows: string[];
  const csv = (lines: string[]) => [head, ...lines].join('\n');

  beforeAll(async () => {
    const groups = [{ count: 3, firstAddress: '00000001' }];
    simulator = await lab.simulate(
      { clock, groups, faults: [{ kind: 'bad-bcc', meters: ['1'] }] },
      { args: ['--workers', '1'] },
    );
    [head = '', ...rows] = (await simulator.text('GET', '/truth')).trim().split('\n');
  });

  it('passes a faithful file in any order, from standard input too, and says what it covered', async () => {
    const { code, stdout } = await runCli(['audit', '-', '--simulator', simulator.url], {
      input: csv(rows.toReversed()),
    });
    // Three meters, 24 quarter hours, two channels.
    expect(stdout).toContain('PASSED: 144 expected, 144 stored, 0 missing');
    expect(stdout).toContain(
      '3 meters, 1.29.0 and 2.29.0, from 2026-10-24T22:00:00Z to 2026-10-25T04:00:00Z',
    );
    expect(code).toBe(0);
  });

  it('catches a row that is changed, dropped, doubled, estimated or invented, and names the faults', async () => {
    const { items } = await simulator.json<{ items: { endpoint: string }[] }>('GET', '/meters');
    await runCli(['read', items[0]?.endpoint ?? '', '--address', '1']);
    const [changed = '', , doubled = '', estimated = '', ...rest] = rows;
    const damaged = [
      changed.replace(/[\d.]+,kWh/, '9.999,kWh'),
      doubled,
      doubled,
      estimated.replace(/\w+$/, 'estimated'),
    ];
    expect(await audit(simulator, csv([...damaged, ...rest, `9${doubled}`]))).toMatchObject({
      code: 1,
      ...{ expected: 144, stored: 145, missing: 2, duplicated: 1, mismatched: 1, unexpected: 1 },
      examples: { mismatched: [{ meter: '00000001', stored: ['9.999'], lines: [2], faults: ['bad-bcc'] }] },
    });
  });

  it('reads a spreadsheet with its own ids, in Wh and in local time across a clock change', async () => {
    const berlin = new Intl.DateTimeFormat('de', {
      timeZone: 'Europe/Berlin',
      dateStyle: 'medium',
      timeStyle: 'short',
    });
    const lines = rows.toReversed().map((row) => {
      const [meter, obis, , end = '', value] = row.split(',');
      return `Z-${Number(meter)};1-1:${obis ?? ''};${berlin.format(new Date(end))};${Math.round(Number(value) * 1000)},0`;
    });
    const sheet = Buffer.from(`\uFEFFZähler;Kanal;Ende;Wert (Wh)\r\n${lines.join('\r\n')}`, 'utf16le');
    const map = join(await lab.folder(), 'map.csv');
    await writeFile(map, 'id,address\nZ-1,1\nZ-2,2\nZ-3,3\n');
    expect(await audit(simulator, sheet, '--map', map, '--zone', 'Europe/Berlin')).toMatchObject({
      code: 0,
      ...CLEAN,
      stored: 144,
    });
    expect((await audit(simulator, sheet, '--map', map)).stderr).toContain('That is local time');
  });

  it('narrows both sides to a range, meters and a channel', async () => {
    const args = [
      '--from',
      '2026-10-25T02:00:00Z',
      '--to',
      '2026-10-25T03:00:00Z',
      '--meters',
      '1,03',
      '--obis',
      '1.29.0',
    ];
    expect(await audit(simulator, csv(rows), ...args)).toMatchObject({
      code: 0,
      ...CLEAN,
      expected: 8,
      stored: 8,
    });
  });

  it('does not pass when nothing was compared', async () => {
    const result = await audit(simulator, csv(rows), '--from', '2026-11-01');
    expect(result).toMatchObject({ code: 1, passed: false, ...CLEAN, expected: 0 });
    expect(result.stderr).toContain('Nothing was compared');
  });

  it.each([
    [
      [],
      'meter,obis,end,value\n1,1.29.0,2026-10-25T02:00Z,lots',
      'stored.csv: line 2: "lots" is not a number',
    ],
    [['--meters', '99'], 'meter,end,value\n', 'no meter has the address "99"'],
    [['--from', 'noon'], '', '--from "noon": expected a time'],
  ])('gives exit 2 for bad input: %j', async (args, content, message) => {
    const { code, stderr } = await audit(simulator, content, ...args);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('finds one lost row among more than it holds in memory, and removes its files', async () => {
    const large = await lab.simulate({
      clock: { ...clock, history: '2d' },
      groups: [{ count: 300, load: { constant: { amps: 5 } } }],
    });
    const lines = (await large.text('GET', '/truth')).trim().split('\n').slice(2);
    const byTime = lines
      .map((line) => line.slice(9) + line.slice(0, 8))
      .sort()
      .map((line) => `${line.slice(-8)},${line.slice(0, -8)}`);
    const [folder, TMPDIR] = [await lab.folder(), await lab.folder()];
    await writeFile(join(folder, 'big.gz'), gzipSync(csv(byTime), { level: 1 }));
    const { stdout } = await runCli(['audit', join(folder, 'big.gz'), '--simulator', large.url, '--json'], {
      env: { TMPDIR },
    });
    expect(JSON.parse(stdout)).toMatchObject({ ...CLEAN, expected: 300 * 192 * 2, missing: 1 });
    expect(await readdir(TMPDIR)).toEqual([]);
  });
});

describe('our head-end', () => {
  let headend: Awaited<ReturnType<Lab['up']>>;
  const live = (query = '') => headend.json<{ stored: number }>('GET', `/audit${query}`);

  beforeAll(async () => {
    headend = await lab.up(
      { clock, groups: [{ count: 3 }], collect: { every: '30d' } },
      { args: ['--workers', '1'] },
    );
    await waitFor('the history', async () => (await live()).stored === 144);
  });

  it('keeps periods that are not due apart from missing ones', async () => {
    expect(await live()).toMatchObject({ passed: true, ...CLEAN, meters: 3, expected: 144, pending: 0 });
    await headend.json('PATCH', '/lab/clock', { advance: '30m' });
    expect(await live('?meter=10000002')).toMatchObject({
      passed: true,
      meters: 1,
      expected: 48,
      pending: 4,
    });
    expect((await headend.fetch('GET', '/audit?from=2000-01-01')).status).toBe(400);
  });

  it('is caught when a period in its database is changed or dropped', async () => {
    const client = new pg.Client((await readFile(join(headend.dataDir, 'postgres.url'), 'utf8')).trim());
    await client.connect();
    const one = (end: string) =>
      `meter_key = (SELECT key FROM meter WHERE id = '10000001') AND end_at = '${end}'`;
    await client.query(`UPDATE period SET import_kwh = import_kwh + 0.001 WHERE ${one('2026-10-25T01:00Z')}`);
    await client.query(`DELETE FROM period WHERE ${one('2026-10-25T02:00Z')}`);
    await client.end();
    const found = { passed: false, ...CLEAN, mismatched: 1, missing: 2 };
    expect(await live()).toMatchObject(found);
    const exported = await headend.text('GET', '/export?format=csv');
    expect(await audit(headend.simulator, exported, '--to', clock.start)).toMatchObject({
      code: 1,
      ...found,
    });
  });
});
