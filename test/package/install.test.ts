/** The package, installed outside the checkout as a user would. */
import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ROOT, runCli } from '../support/cli.js';
import { Lab, waitFor } from '../support/servers.js';

const INSTALL_LIMIT_MS = 900_000;

const PROGRAM = `
import { type Fleet, connect, startFleet } from 'flagfleet';
const fleet: Fleet = await startFleet({
  clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1h' },
  groups: [{ count: 1 }],
});
for (const meter of await fleet.meters()) {
  const client = connect(meter.endpoint);
  const audit = await fleet.audit(await client.profile(meter));
  console.log(JSON.stringify(audit));
  await client.close();
}
await fleet.stop();
`;

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  // The variables of the npm that runs these tests would lead another npm back to the checkout.
  const own = /^npm_(package|lifecycle|config_local_prefix)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name)));
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
}

async function pack(folder: string): Promise<string> {
  const packed = await run(ROOT, 'npm', 'pack', '--json', '--pack-destination', folder);
  const [{ filename, files }] = JSON.parse(packed) as [{ filename: string; files: { path: string }[] }];
  expect(files.filter(({ path }) => /\.test\.|^dist\/(bench|test)|\.env$/.test(path))).toEqual([]);
  return join(folder, filename);
}

describe.each([
  ['npm pack', pack],
  ['a git URL', () => Promise.resolve(`git+${pathToFileURL(ROOT).href}#HEAD`)],
])('installed from %s', (_, sourceFor) => {
  const lab = new Lab();
  let home: { cwd: string; bin: string };

  beforeAll(async () => {
    const cwd = await lab.folder();
    await writeFile(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
    await run(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', await sourceFor(cwd));
    home = { cwd, bin: join(cwd, 'node_modules/.bin/flagfleet') };
  }, INSTALL_LIMIT_MS);
  afterAll(() => lab.close());

  it('starts with its migrations, reads its fleet and serves its pages', async () => {
    const up = await lab.up({ groups: [{ count: 3 }] }, home);
    const metersRead = async () => (await up.json<{ metersRead: number }>('GET', '/fleet')).metersRead;
    await waitFor('three meters to be read', async () => (await metersRead()) === 3);
    for (const page of [`${up.url}/`, `${up.url}/docs`]) {
      const [, script] = /<script[^>]* src=["']([^"']+)/.exec(await (await fetch(page)).text()) ?? [];
      const { status, headers } = await fetch(new URL(script ?? 'no-script', page));
      expect([status, headers.get('content-type')]).toEqual([200, expect.stringContaining('javascript')]);
    }
    expect(await up.stop()).toMatchObject({ code: 0, stderr: '' });
  });

  it('runs a shipped scenario with no other program on the PATH', async () => {
    const onlyNode = { ...home, env: { PATH: '' } };
    expect(await runCli(['run', 'smoke', '--report', 'out'], onlyNode)).toMatchObject({ code: 0 });
    // Twenty meters, ten hours of quarter hours, two channels.
    expect(JSON.parse(await readFile(join(home.cwd, 'out/report.json'), 'utf8'))).toMatchObject({
      passed: true,
      audit: { stored: 20 * 40 * 2 },
    });
  });

  it('has a typed API that compiles strictly and works', async () => {
    await writeFile(join(home.cwd, 'program.ts'), PROGRAM);
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    await run(home.cwd, process.execPath, tsc, '--strict', '--module', 'nodenext', 'program.ts');
    const audit: unknown = JSON.parse(await run(home.cwd, process.execPath, 'program.js'));
    expect(audit).toMatchObject({ passed: true, stored: 8 });
  });
});
