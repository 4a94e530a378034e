/**
 * Checks docker-compose.yml without a Docker engine: Compose itself resolves the file, and each service's command
 * then runs as a plain process on loopback, in a folder that holds only what the Dockerfile copies.
 */
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { type EmbeddedPostgres, startEmbeddedPostgres } from '@app/db';
import type { Fleet, Reading } from '@app/headend';
import { LiveClient } from '../support/live-client.js';
import { freePorts } from '../support/ports.js';
import { Api, Lab, waitFor } from '../support/servers.js';

interface Service {
  command: string | string[];
  environment?: Record<string, string>;
  healthcheck: { test: string[] };
  user?: string;
  ports?: string[];
  volumes?: string[];
}
type Services = Record<'postgres' | 'redis' | 'simulator' | 'api' | 'collector', Service>;

const run = promisify(execFile);
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TOKEN = 'compose-token';
const SETTINGS = {
  POSTGRES_PASSWORD: 'compose-password',
  FLAGFLEET_TOKEN: TOKEN,
  FLAGFLEET_KEY: 'a key that all services share',
  SCENARIO: 'scenarios/small.yaml',
};
const SCENARIO = {
  clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '6h' },
  groups: [{ name: 'homes', count: 40, firstAddress: '1001' }],
};

const lab = new Lab();
const children: ChildProcess[] = [];
let postgres: EmbeddedPostgres | undefined;
let services: Services;

async function resolveFile(settings: Record<string, string>): Promise<Services> {
  // A developer's own .env must not count.
  const envFile = join(await lab.folder(), 'empty.env');
  await writeFile(envFile, '');
  const env = { PATH: process.env.PATH, ...settings };
  const { stdout } = await run('docker-compose', ['--env-file', envFile, 'config'], { cwd: ROOT, env });
  return (parse(stdout) as { services: Services }).services;
}

/** The image's working folder and its entry point. */
async function layOutImage(): Promise<{ cwd: string; entrypoint: string[] }> {
  const cwd = await lab.folder();
  const dockerfile = await readFile(join(ROOT, 'Dockerfile'), 'utf8');
  for (const [, path = ''] of dockerfile.matchAll(/^COPY --from=build \/app\/(\S+)/gm))
    if (path === 'node_modules') await symlink(join(ROOT, path), join(cwd, path));
    else await cp(join(ROOT, path), join(cwd, path), { recursive: true });
  await writeFile(join(cwd, SETTINGS.SCENARIO), stringify(SCENARIO));
  return { cwd, entrypoint: JSON.parse(/^ENTRYPOINT (.*)/m.exec(dockerfile)?.[1] ?? '') as string[] };
}

/** Starts a service with its addresses replaced, and waits for its own health check to pass. */
async function start(
  service: Service,
  image: { cwd: string; entrypoint: string[] },
  replacements: [RegExp, string][],
) {
  const local = (text: string) => replacements.reduce((done, [from, to]) => done.replace(from, to), text);
  const words = typeof service.command === 'string' ? service.command.split(/\s+/) : service.command;
  const [program = '', ...args] = [...image.entrypoint, ...words.map(local)];
  const own = Object.entries(service.environment ?? {}).map(([name, value]) => [name, local(value)] as const);
  const options = { cwd: image.cwd, env: { PATH: process.env.PATH, ...Object.fromEntries(own) } };
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'inherit'] });
  children.push(child);
  const [, check = '', ...checkArgs] = service.healthcheck.test.map(local);
  await waitFor(`${words.join(' ')} to be healthy`, () => {
    if (child.exitCode !== null) throw new Error(`${words.join(' ')} ended with ${child.exitCode}`);
    return run(check, checkArgs, options).then(Boolean, () => false);
  });
  return child;
}

async function stop(child: ChildProcess): Promise<number | null> {
  if (child.kill('SIGTERM')) await once(child, 'exit');
  return child.exitCode;
}

beforeAll(async () => {
  services = await resolveFile(SETTINGS);
});

afterAll(async () => {
  for (const child of children.reverse()) await stop(child);
  await postgres?.stop();
  await lab.close();
});

it('publishes only the API, on loopback, keeps data in volumes and does not run as root', () => {
  const { postgres: database, simulator, api, collector } = services;
  expect(Object.values(services).flatMap(({ ports = [] }) => ports)).toEqual(['127.0.0.1:3000:3000/tcp']);
  expect([simulator.user, api.user, collector.user]).toEqual(['node', 'node', 'node']);
  expect(database.volumes).toContain('postgres:/var/lib/postgresql:rw');
  expect(simulator.volumes).toContain('simulator:/data:rw');
});

it('has no default for a secret', async () => {
  for (const secret of ['POSTGRES_PASSWORD', 'FLAGFLEET_TOKEN', 'FLAGFLEET_KEY'])
    await expect(resolveFile({ ...SETTINGS, [secret]: '' })).rejects.toThrow(/docs\/deployment\.md/);
});

it('shows on the API all that two collectors read', async () => {
  const first = await freePorts(9);
  const [image, dataDir] = [await layOutImage(), await lab.folder()];
  postgres = await startEmbeddedPostgres(join(await lab.folder(), 'postgres'));
  const addresses = (ownPort: number): [RegExp, string][] => [
    [/^postgresql:\/\/flagfleet:compose-password@postgres:5432\/flagfleet$/, postgres?.url ?? ''],
    [/^(0\.0\.0\.0|simulator)$|(?<=\/\/)(redis|simulator)(?=:)/, '127.0.0.1'],
    [/^\/data$/, dataDir],
    [/\b6379\b/, `${first}`],
    [/\b3001\b/, `${first + 1}`],
    [/\b3000\b/, `${ownPort}`],
    [/^6521$/, `${first + 5}`],
  ];
  const redis = { ...services.redis, command: [services.redis.command, '--bind', '127.0.0.1'].flat() };
  await start(redis, { ...image, entrypoint: [] }, addresses(0));
  await start(services.simulator, image, addresses(0));
  await start(services.api, image, addresses(first + 2));
  const [simulator, api] = [1, 2].map((offset) => new Api(`http://127.0.0.1:${first + offset}`, TOKEN)) as [
    Api,
    Api,
  ];
  const live = await LiveClient.connect(api.url, TOKEN);
  live.send('subscribe', { topic: 'fleet' });
  expect(await live.received('fleet')).toMatchObject({ meters: 40, metersRead: 0 });

  const collectors = await Promise.all(
    [3, 4].map((offset) => start(services.collector, image, addresses(first + offset))),
  );
  await live.received('fleet', (fleet: Fleet) => fleet.periodsStored === 40 * 24);
  const [stored, truth] = await Promise.all([api.text('GET', '/export'), simulator.text('GET', '/truth')]);
  expect(stored.split('\n').sort()).toEqual(truth.split('\n').sort());
  expect((await api.json<Reading>('POST', '/meters/1001/read')).readAt).toBe(SCENARIO.clock.start);
  await waitFor(
    'both collectors',
    async () => (await api.json<{ collectors: number }>('GET', '/collection')).collectors === 2,
  );
  expect((await new Api(`http://127.0.0.1:${first + 3}`, TOKEN).fetch('GET', '/fleet')).status).toBe(404);
  expect(await Promise.all(collectors.map(stop))).toEqual([0, 0]);
});
