/** Starts flagfleet's servers as real processes, on free ports and in temporary folders. */
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { stringify } from 'yaml';
import { type CliOptions, CliProcess } from './cli.js';
import { freePorts } from './ports.js';

/** It only ends a hang. A head-end first registers its simulator's fleet, which may be large. */
const START_LIMIT_MS = 600_000;

export interface StartOptions extends CliOptions {
  /** Further arguments of the command. */
  args?: string[];
}

/** A server's HTTP API. Paths lie below /api/v1. */
export class Api {
  constructor(
    readonly url: string,
    private readonly token?: string,
  ) {}

  fetch(method: string, path: string, body?: unknown): Promise<Response> {
    const raw = body instanceof Uint8Array;
    const headers = {
      ...(this.token !== undefined && { authorization: `Bearer ${this.token}` }),
      ...(body !== undefined && { 'content-type': raw ? 'application/octet-stream' : 'application/json' }),
    };
    return fetch(`${this.url}/api/v1${path}`, {
      method,
      headers,
      body: raw ? Buffer.from(body) : JSON.stringify(body),
    });
  }

  /** Throws unless the answer is a success. */
  async text(method: string, path: string, body?: unknown): Promise<string> {
    const response = await this.fetch(method, path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return text;
  }

  async json<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
    return JSON.parse(await this.text(method, path, body)) as Answer;
  }
}

/** One server process. After `stop`, `start` runs the same command again, on the same ports and folder. */
export class Server extends Api {
  process!: CliProcess;

  constructor(
    readonly port: number,
    readonly args: string[],
    private readonly options: CliOptions,
  ) {
    super(`http://127.0.0.1:${port}`, options.env?.FLAGFLEET_TOKEN);
  }

  async start(): Promise<this> {
    this.process = new CliProcess(this.args, this.options);
    await waitFor(
      `flagfleet ${this.args.join(' ')} to be ready`,
      async () => {
        if (!this.process.running)
          throw new Error(`it ended while starting:\n${(await this.process.exited).stderr}`);
        return (await fetch(`${this.url}/health`).catch(() => undefined))?.ok;
      },
      START_LIMIT_MS,
    );
    return this;
  }

  stop(signal?: NodeJS.Signals) {
    return this.process.stop(signal);
  }
}

/** Remembers what a test file has started. Call `close` in afterAll or afterEach. */
export class Lab {
  private readonly servers: Server[] = [];
  private readonly folders: string[] = [];

  async folder(): Promise<string> {
    const folder = await mkdtemp(join(tmpdir(), 'flagfleet-test-'));
    this.folders.push(folder);
    return folder;
  }

  /** A scenario is an object, or the text of its file. */
  async scenarioFile(scenario: object | string): Promise<string> {
    const path = join(await this.folder(), 'scenario.yaml');
    await writeFile(path, typeof scenario === 'string' ? scenario : stringify(scenario));
    return path;
  }

  /** Its gateways have the ports from `gatewayPort` on; up to 8 are known to be free. */
  async simulate(
    scenario: object | string,
    options: StartOptions = {},
  ): Promise<Server & { gatewayPort: number }> {
    const port = await freePorts(9);
    const args = ['simulate', await this.scenarioFile(scenario), '--gateway-port', `${port + 1}`];
    return Object.assign(await this.start(port, args, options), { gatewayPort: port + 1 });
  }

  /** On an embedded PostgreSQL of its own, unless `env` has a DATABASE_URL. */
  async headend(options: StartOptions = {}): Promise<Server & { dataDir: string }> {
    const dataDir = await this.folder();
    const server = await this.start(
      await freePorts(),
      ['headend', '--data-dir', dataDir],
      withRedis(options),
    );
    return Object.assign(server, { dataDir });
  }

  /** The result is the head-end. With no scenario, it is the default fleet. */
  async up(scenario?: object | string, options: StartOptions = {}) {
    const [port, dataDir] = [await freePorts(10), await this.folder()];
    const file = scenario === undefined ? [] : [await this.scenarioFile(scenario)];
    const args = [
      'up',
      ...file,
      '--simulator-port',
      `${port + 1}`,
      '--gateway-port',
      `${port + 2}`,
      '--data-dir',
      dataDir,
    ];
    const server = await this.start(port, args, withRedis(options));
    const simulator = new Api(`http://127.0.0.1:${port + 1}`, options.env?.FLAGFLEET_TOKEN);
    return Object.assign(server, { simulator, gatewayPort: port + 2, dataDir });
  }

  async close(): Promise<void> {
    await Promise.all(this.servers.splice(0).map((server) => server.stop()));
    await Promise.all(this.folders.splice(0).map((folder) => rm(folder, { recursive: true, force: true })));
  }

  private start(port: number, args: string[], options: StartOptions): Promise<Server> {
    const server = new Server(port, [...args, '--port', `${port}`, ...(options.args ?? [])], options);
    this.servers.push(server);
    return server.start();
  }
}

/** Polls until `check` gives something truthy. The limit only ends a hang. */
export async function waitFor<Value>(
  what: string,
  check: () => Promise<Value> | Value,
  limitMs = 120_000,
): Promise<NonNullable<Exclude<Value, false>>> {
  for (const deadline = Date.now() + limitMs; Date.now() < deadline;) {
    const value = await check();
    if (value) return value as NonNullable<Exclude<Value, false>>;
    await delay(100);
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** With TEST_REDIS_URL set, head-ends share that Redis. Their keys are kept apart by their databases' ids. */
function withRedis(options: StartOptions): StartOptions {
  return { ...options, env: { REDIS_URL: process.env.TEST_REDIS_URL, ...options.env } };
}
