import { once } from 'node:events';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { type IncomingMessage, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Body, Controller, Get, Module, Post, Query, Req, Res } from '@nestjs/common';
import { WebSocketGateway } from '@nestjs/websockets';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { ConflictError } from '@app/core';
import {
  type RunningServer,
  Upload,
  bytesOf,
  checkListenable,
  createLogger,
  lockDataFolder,
  pageOf,
  pageShape,
  readCursor,
  sendStream,
  startServer,
} from './index.js';

const listQuery = z.object(pageShape);
let linesMade = 0;

@Controller('api/v1')
class SampleController {
  @Get('numbers')
  numbers(@Query({ schema: listQuery }) { limit, cursor }: z.output<typeof listQuery>) {
    const after = readCursor(cursor, z.number()) ?? 0;
    return pageOf([1, 2, 3].slice(after), limit, String, Number);
  }

  @Get('query')
  query(@Query() query: unknown) {
    return query;
  }

  @Post('names')
  add(@Body({ schema: z.strictObject({ name: z.string() }) }) body: { name: string }) {
    if (body.name === 'taken') throw new ConflictError('name-in-use', 'that name is taken');
    if (body.name === 'bug') throw new Error('an inner detail');
    return body;
  }

  @Post('file')
  @Upload(2 * 1024 * 1024)
  upload(@Req() incoming: FastifyRequest) {
    return { size: bytesOf(incoming).length };
  }

  @Get('stream')
  stream(@Query('failAt') failAt: string, @Res() reply: FastifyReply) {
    function* lines() {
      for (let i = 0; i < 3; i++) {
        if (String(i) === failAt) throw new ConflictError('broke', 'it broke');
        linesMade = i + 1;
        yield String(i).repeat(100_000);
      }
    }
    return sendStream(reply, lines(), { type: 'text/csv', fileName: 'a b.csv' });
  }
}

@WebSocketGateway({ path: '/ws' })
class SampleGateway {}

@Module({ controllers: [SampleController], providers: [SampleGateway] })
class SampleModule {}

const OPERATOR = { authorization: 'Bearer op/en=' };
const JSON_BODY = { ...OPERATOR, 'content-type': 'application/json' };
const options = {
  module: SampleModule,
  title: 'Sample',
  host: '127.0.0.1',
  port: 0,
  access: { token: 'op/en=', viewToken: 'look', allowedHosts: ['amr.example'] },
  logger: createLogger('sample', 'silent'),
};
let server: RunningServer;
let folder: string;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'flagfleet-pages-'));
  await mkdir(join(folder, 'assets'));
  await writeFile(join(folder, 'index.html'), 'the page');
  await writeFile(join(folder, 'assets', 'app.js'), 'the script');
  server = await startServer({ ...options, pagesDir: folder });
});

afterAll(async () => {
  await server.close();
  await rm(folder, { recursive: true });
});

async function call(path: string, headers: Record<string, string> = {}, body?: string) {
  const outgoing = request(server.url, { path, headers, method: body === undefined ? 'GET' : 'POST' }).end(
    body,
  );
  const [response] = (await once(outgoing, 'response')) as [IncomingMessage];
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

async function statusOf(...args: Parameters<typeof call>) {
  return (await call(...args)).status;
}

function upgradeStatus(protocols: string[], headers: Record<string, string> = {}) {
  return new Promise((resolve) => {
    const socket = new WebSocket(`${server.url}/ws`, protocols, { headers });
    socket.on('unexpected-response', (_request, response) => resolve(response.resume().statusCode));
    socket.on('open', () => {
      socket.close();
      resolve(101);
    });
  });
}

describe('access', () => {
  it.each(['/health', '/docs', '/docs-json', '/docs/swagger-ui-bundle.js', '/', '/assets/app.js'])(
    'serves %s without a token',
    async (path) => expect(await statusOf(path)).toBe(200),
  );

  it.each([
    '/metrics',
    '/api/v1/numbers',
    '/%61pi/v1/numbers',
    '/api/v1/unknown',
    '/metrics/',
    '/api/v1/numbers/',
  ])('asks for the token at %s', async (path) => {
    expect(await call(path)).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
    expect(await statusOf(path, { authorization: 'Bearer other' })).toBe(401);
  });

  it('lets the second token view and nothing more', async () => {
    const viewer = { ...JSON_BODY, authorization: 'Bearer look' };
    expect(await statusOf('/api/v1/numbers', viewer)).toBe(200);
    expect(await statusOf('/api/v1/names', viewer, '{"name":"a"}')).toBe(403);
  });

  it('refuses foreign hosts and origins, even with the token', async () => {
    const from = (headers: Record<string, string>) =>
      statusOf('/api/v1/numbers', { ...OPERATOR, ...headers });
    for (const host of ['other.example', 'localhost.other.example', 'other.example@localhost'])
      expect(await from({ host })).toBe(403);
    for (const origin of ['http://other.example', 'null', 'http://127.0.0.1:1'])
      expect(await from({ origin })).toBe(403);
    expect(await from({ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' })).toBe(403);
    expect(await from({ origin: server.url })).toBe(200);
    expect(await from({ origin: `http://localhost:${server.port}` })).toBe(200);
    expect(await from({ host: 'AMR.example', origin: 'https://amr.example' })).toBe(200);
  });

  it('judges a WebSocket upgrade by the same rules', async () => {
    expect(await upgradeStatus([])).toBe(401);
    expect(await upgradeStatus(['other'])).toBe(401);
    expect(await upgradeStatus([], { ...OPERATOR, origin: 'http://other.example' })).toBe(403);
    expect(await upgradeStatus([], OPERATOR)).toBe(101);
    expect(await upgradeStatus(['look'])).toBe(101);
    expect(await upgradeStatus(['flagfleet', 'bearer.b3AvZW49'])).toBe(101);
  });

  it('refuses to listen beyond loopback without a token', async () => {
    await expect(checkListenable({ host: '0.0.0.0', port: 0, access: {} })).rejects.toThrow(
      /FLAGFLEET_TOKEN/,
    );
  });
});

describe('requests', () => {
  it('pages a list', async () => {
    const first = JSON.parse((await call('/api/v1/numbers?limit=2', OPERATOR)).body) as { next: string };
    expect(first).toMatchObject({ items: ['1', '2'] });
    expect((await call(`/api/v1/numbers?cursor=${first.next}`, OPERATOR)).body).toBe(
      '{"items":["3"],"next":null}',
    );
  });

  it.each([
    ['/api/v1/numbers?limit=1001', undefined, 400, 'invalid-request'],
    ['/api/v1/numbers?cursor=x', undefined, 400, 'bad-cursor'],
    ['/api/v1/unknown', undefined, 404, 'not-found'],
    ['/assets/gone.js', undefined, 404, 'not-found'],
    ['/api/v1/%zz', undefined, 400, 'bad-url'],
    ['/api/v1/stream?failAt=0', undefined, 409, 'broke'],
    ['/api/v1/names', '{"name":1}', 400, 'invalid-request'],
    ['/api/v1/names', '{"name":inner detail}', 400, 'bad-json'],
    ['/api/v1/names', '{"name":"taken"}', 409, 'name-in-use'],
    ['/api/v1/names', '{"name":"bug"}', 500, 'internal-error'],
  ])('answers %s %s with a problem document', async (path, body, status, code) => {
    const answer = await call(path, JSON_BODY, body);
    expect(answer.status).toBe(status);
    expect(answer.headers['content-type']).toMatch(/^application\/problem\+json/);
    expect(JSON.parse(answer.body)).toMatchObject({ status, code });
    expect(answer.body).not.toContain('inner');
  });

  it.each([
    ['{"name":"a","nmae":1}', 'nmae: unknown key; /docs lists those of this route'],
    ['{}', 'name: this key is required'],
    ['{"name":1}', 'name: expected string, received number'],
  ])('says in plain words what is wrong with %s', async (body, detail) => {
    expect(JSON.parse((await call('/api/v1/names', JSON_BODY, body)).body)).toMatchObject({ detail });
  });

  it('takes JSON up to 1 MiB, and uploads up to their own limit', async () => {
    const body = 'x'.repeat(1_500_000);
    expect(await statusOf('/api/v1/names', JSON_BODY, body)).toBe(413);
    expect(await statusOf('/api/v1/names', OPERATOR, '{"name":"a"}')).toBe(415);
    expect((await call('/api/v1/file', JSON_BODY, body)).body).toBe('{"size":1500000}');
    expect(await statusOf('/api/v1/file', OPERATOR, body + body)).toBe(413);
  });

  it('takes the one file of a form as an upload', async () => {
    const body = new FormData();
    const send = () => fetch(`${server.url}/api/v1/file`, { method: 'POST', headers: OPERATOR, body });
    body.append('file', new Blob(['a,b\r\n\r\n1,2\r\n']), 'meters.csv');
    expect(await (await send()).json()).toEqual({ size: 12 });
    body.append('dryRun', 'true');
    expect(await (await send()).json()).toMatchObject({ status: 400, code: 'bad-form' });
  });

  it('forgives a plus that was not encoded, and a slash at the end', async () => {
    const { body } = await call('/api/v1/query/?to=2026-03-29T02:15:00+02:00&zone=Etc/GMT+1&q=a+1', OPERATOR);
    expect(JSON.parse(body)).toEqual({ to: '2026-03-29T02:15:00+02:00', zone: 'Etc/GMT+1', q: 'a 1' });
  });

  it('says so when a body is missing', async () => {
    expect((await call('/api/v1/names', JSON_BODY, '')).body).toContain('expected a JSON body');
  });

  it('does not make a whole stream to answer HEAD', async () => {
    const response = await fetch(`${server.url}/api/v1/stream`, { method: 'HEAD', headers: OPERATOR });
    await call('/health');
    expect([response.status, linesMade]).toEqual([200, 1]);
  });

  it('streams an answer, and breaks the connection if it fails midway', async () => {
    const whole = await call('/api/v1/stream', OPERATOR);
    expect(whole.body).toBe(['0', '1', '2'].map((digit) => digit.repeat(100_000)).join(''));
    expect(whole.headers['content-disposition']).toBe('attachment; filename="a_b.csv"');
    await expect(call('/api/v1/stream?failAt=2', OPERATOR)).rejects.toThrow();
  });

  it('ignores an offer of HTTP/2', async () => {
    const offer = { ...JSON_BODY, connection: 'Upgrade', upgrade: 'h2c' };
    expect(await statusOf('/api/v1/numbers', offer)).toBe(200);
    expect((await call('/api/v1/names', offer, '{"name":"a"}')).body).toBe('{"name":"a"}');
  });

  it("gives the page for a view's own URL", async () => {
    expect((await call('/meters/1.2?tab=events')).body).toBe('the page');
  });

  it('counts requests by route', async () => {
    await call('/api/v1/numbers', OPERATOR);
    expect((await call('/metrics', OPERATOR)).body).toContain('route="/api/v1/numbers",status="200"');
  });
});

describe('starting', () => {
  it('names a taken port in one line', async () => {
    const message = `port ${server.port} is in use; stop what uses it, or choose another with --port`;
    await expect(startServer({ ...options, port: server.port })).rejects.toThrow(message);
    await expect(checkListenable({ ...options, port: server.port })).rejects.toThrow(message);
  });

  it('gives a data folder to one holder at a time', async () => {
    const lock = await lockDataFolder(folder);
    await expect(lockDataFolder(`${folder}/assets/..`)).rejects.toThrow(/in use/);
    await lock.release();
    await (await lockDataFolder(folder)).release();
  });
});
