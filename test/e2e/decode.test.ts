/** `flagfleet decode` as a user runs it. */
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import {
  DSMR,
  IDENT,
  READOUT,
  READOUT_VALUES,
  readout,
  spoiled,
} from '../../libs/flag/src/reader-side/testing/messages.js';
import { runCli } from '../support/cli.js';
import { Lab } from '../support/servers.js';

const lab = new Lab();
afterAll(() => lab.close());

async function decode(content: string | Buffer, ...args: string[]) {
  const file = join(await lab.folder(), 'capture');
  await writeFile(file, content);
  return runCli(['decode', file, ...args]);
}

it('prints one JSON value, also for a file that was saved as UTF-16', async () => {
  const { code, stdout, stderr } = await decode(Buffer.from(`\ufeff${IDENT}${READOUT}`, 'utf16le'), '--json');
  expect([code, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout)).toEqual({ identification: '/ABC5Bench-7', check: 'ok', values: READOUT_VALUES });
});

it('exits 1 on a failed check, and says why', async () => {
  const { code, stdout, stderr } = await decode(IDENT + spoiled(READOUT), '--json');
  expect([code, JSON.parse(stdout), stderr]).toMatchObject([
    1,
    { check: 'bad' },
    expect.stringContaining('BCC'),
  ]);
});

it('reads a hex dump from standard input, and every telegram when asked', async () => {
  const input = Buffer.from(DSMR + IDENT + READOUT).toString('hex');
  const [first, all] = await Promise.all([
    runCli(['decode', '-'], { input }),
    runCli(['decode', '-', '--all', '--json'], { input }),
  ]);
  expect(first.stdout).toMatch(/^1-0:1.8.1 +481.250 kWh$/m);
  expect(first.stderr).toContain('the first of 2 telegrams');
  expect(JSON.parse(all.stdout)).toMatchObject([{ check: 'ok' }, { check: 'ok' }]);
});

it("keeps a meter's text from steering the terminal", async () => {
  const { stdout } = await decode(IDENT + readout('C.1(\x1b[2J\x07x\x7f*\x1b]0;y)\r\n'));
  expect(stdout).toContain('[2J\\x07x\\x7f');
  expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

it('exits 2 with one line for what is no capture', async () => {
  const folder = await lab.folder();
  const results = await Promise.all([
    decode(''),
    decode('time,kWh\n'),
    decode(Buffer.alloc(25 * 2 ** 20)),
    runCli(['decode', folder]),
    runCli(['decode', join(folder, 'missing')]),
  ]);
  expect(results.map(({ code, stdout, stderr }) => [code, stdout, stderr])).toEqual(
    ['is empty', 'holds no IEC', 'limit of 24 MiB', 'is a folder', 'no such file'].map((cause): unknown[] => [
      2,
      '',
      expect.stringMatching(new RegExp(`^flagfleet: .*${cause}.*\n$`)),
    ]),
  );
});
