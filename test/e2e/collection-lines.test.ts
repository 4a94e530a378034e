/** What the head-end does on the line, as seen by gateways that the test plays from literal bytes. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { createPool } from '@app/db';
import type { Meter, MeterDetail, ReadProgress } from '../../apps/headend/src/api-types/index.js';
import {
  ACK,
  answer,
  BREAK,
  CHALLENGE,
  DSMR,
  IDENT,
  readout,
  READOUT,
  spoiled,
  startPeer,
} from '../../libs/link/src/client/testing/peer.js';
import { freePorts } from '../support/ports.js';
import { Lab, type Server, waitFor } from '../support/servers.js';

const MAX_CONNECTIONS = 4;
const lab = new Lab();
let headend: Server & { dataDir: string };
let pool: ReturnType<typeof createPool>;

beforeAll(async () => {
  headend = await lab.headend({
    env: { FLAGFLEET_MAX_CONNECTIONS: `${MAX_CONNECTIONS}`, FLAGFLEET_ENDPOINT_CONNECTS_PER_SECOND: '10' },
  });
  pool = createPool((await readFile(join(headend.dataDir, 'postgres.url'), 'utf8')).trim(), 1);
  await headend.json('PUT', '/schedule', { every: '366d' });
});

// The ports of a test's gateways are free once it has ended, and must not be dialled any more.
afterEach(async () => {
  await pool.query('TRUNCATE meter_due');
});

afterAll(() => pool.end().then(() => lab.close()));

const metersOf = async (query = '') =>
  (await headend.json<{ items: Meter[] }>('GET', `/meters?limit=1000&${query}`)).items;
const meterOf = (id: string) => headend.json<MeterDetail>('GET', `/meters/${id}`);
const requestsIn = (heard: string) => Array.from(heard.matchAll(/\/\?(\w*)!/g), ([, address]) => address);

/** A meter with an empty logbook and profile. */
function healthy(text: string, data = READOUT): string | undefined {
  if (text.endsWith('!\r\n')) return IDENT;
  if (/0\d0\r\n$/.test(text)) return data;
  if (/0\d1\r\n$/.test(text)) return CHALLENGE;
  if (text.includes('P1')) return ACK;
  const archive = /P\.\d\d/.exec(text);
  return archive ? answer(`${archive[0]}(ERROR)`) : undefined;
}

/** Their ids and addresses are the group's name and a number. */
async function add(
  group: string,
  count: number,
  port: number,
  { maxSessions = 1, dialect = {}, first = 0 } = {},
) {
  const cell = `"${JSON.stringify(dialect).replaceAll('"', '""')}"`;
  const rows = Array.from(
    { length: count },
    (_, i) => `${group}${first + i},tcp://127.0.0.1:${port},1234,${group},${maxSessions},${cell}`,
  );
  const file = ['address,endpoint,password,group,maxSessions,dialect', ...rows].join('\n');
  await headend.json('POST', '/meters/import', Buffer.from(file));
}

function allRead(group: string) {
  return waitFor(`${group} to be read`, async () =>
    (await metersOf(`group=${group}`)).every(({ caughtUp }) => caughtUp),
  );
}

/** Answers each message after a pause, and notes each session from its request to its readout. */
function slowGateway(pauseMs: number, ...gauges: { now: number; most: number }[]) {
  return startPeer((text, socket) => {
    if (text.endsWith('!\r\n')) for (const gauge of gauges) gauge.most = Math.max(gauge.most, ++gauge.now);
    if (!text.endsWith('!\r\n')) return healthy(text);
    void sleep(pauseMs).then(() => {
      for (const gauge of gauges) gauge.now--;
      socket.write(IDENT);
    });
    return undefined;
  });
}

test('sessions stay within the limit of each endpoint and of the whole', async () => {
  const gauge = () => ({ now: 0, most: 0 });
  const [all, bus, pair, wide] = [gauge(), gauge(), gauge(), gauge()];
  await add('pair', 12, (await slowGateway(100, pair)).port, { maxSessions: 2 });
  await allRead('pair');
  await add('bus', 8, (await slowGateway(100, bus, all)).port);
  await add('wide', 40, (await slowGateway(100, wide, all)).port, { maxSessions: 50 });
  await Promise.all([allRead('bus'), allRead('wide')]);
  expect([bus.most, pair.most, all.most]).toEqual([1, 2, MAX_CONNECTIONS]);
});

test('a connection is kept from meter to meter', async () => {
  const peer = await startPeer((text) => healthy(text));
  await add('kept', 10, peer.port);
  await allRead('kept');
  expect(peer.sockets).toHaveLength(1);
});

test('new connections to an endpoint keep to their rate', async () => {
  const peer = await startPeer((_text, socket) => void socket.destroy());
  const startedMs = performance.now();
  await add('dropped', 30, peer.port, { maxSessions: 4 });
  await waitFor('20 connections', () => peer.sockets.length >= 20);
  // A slow machine can only lower the count.
  expect(peer.sockets.length).toBeLessThanOrEqual(2 + (performance.now() - startedMs) / 100);
});

test('a read on demand jumps the queue, and shows its progress', async () => {
  const peer = await slowGateway(200);
  await add('queue', 100, peer.port);
  await waitFor('the first read', () => peer.heard);
  const { id } = await headend.json<ReadProgress>('POST', '/reads', { meters: ['queue98', 'queue99'] });
  const progress = await waitFor('the read to end', async () => {
    const read = await headend.json<ReadProgress>('GET', `/reads/${id}`);
    return read.finishedAt !== null && read;
  });
  expect(progress).toMatchObject({ total: 2, done: 2, failed: 0 });
  expect(new Set(requestsIn(peer.heard)).size).toBeLessThan(50);
});

test('a garbled readout is tried again and never stored, while a refused password waits', async () => {
  const refusing = await startPeer((text) => (text.includes('P1') ? BREAK : healthy(text)));
  await add('locked', 1, refusing.port);
  await waitFor('the refusal', async () => (await meterOf('locked0')).error?.code === 'password-refused');
  const garbling = await startPeer((text) => healthy(text, spoiled(READOUT)));
  await add('garbled', 1, garbling.port);
  await waitFor('five failures', async () => (await meterOf('garbled0')).failures >= 5);
  expect(await meterOf('garbled0')).toMatchObject({ reading: null, error: { code: 'bad-check' } });
  expect(await headend.text('GET', '/meters/garbled0/attempts')).toContain('1.8.0(000123.4*kWh)');
  expect(refusing.heard.match(/P1/g)).toHaveLength(1);
  await headend.json('PATCH', '/meters/locked0', { password: '5678' });
  await waitFor('the new password to be tried', () => refusing.heard.includes('(5678)'));
});

test('an unchecked readout is stored only where the dialect allows it', async () => {
  const peer = await startPeer((text) => healthy(text, '1.8.0(000123.4*kWh)\r\n!\r\n'));
  await add('strict', 1, peer.port);
  await add('lenient', 1, peer.port, { dialect: { allowUnchecked: true } });
  await allRead('lenient');
  await waitFor('the refusal', async () => (await meterOf('strict0')).error?.code === 'unchecked');
  expect((await meterOf('strict0')).reading).toBeNull();
  expect((await meterOf('lenient0')).importKWh).toBe('123.4');
});

test('any data set is stored, OBIS or not, in any unit', async () => {
  const lines = `6.8(0012.345*GJ)9.4(078*C&061*C)\r\nTEXT(x'; DROP--)\r\n1-0:1.8.0*255(0123400*Wh)\r\n1.6.0(1.5*kW)(2603091015)\r\n`;
  const peer = await startPeer((text) => healthy(text, readout(lines)));
  await add('odd', 1, peer.port);
  await allRead('odd');
  const { reading, importKWh } = await meterOf('odd0');
  expect(reading?.values).toMatchObject([
    { id: '6.8', value: '12.345', unit: 'GJ' },
    { id: '9.4' },
    { id: 'TEXT', value: "x'; DROP--" },
    { id: '1-0:1.8.0*255', value: '123400', unit: 'Wh' },
    { id: '1.6.0', value: '1.5', unit: 'kW', extra: [{ value: '2603091015' }] },
  ]);
  expect(Number(importKWh)).toBe(123.4);
});

test('a meter that pushes its telegram is only listened to', async () => {
  const peer = await startPeer(() => DSMR);
  await add('pushing', 1, peer.port, { dialect: { mode: 'D' } });
  await allRead('pushing');
  expect((await meterOf('pushing0')).reading?.values[1]).toEqual({
    id: '1-0:1.8.1',
    value: '481.250',
    unit: 'kWh',
  });
  expect(peer.heard).not.toContain('P1');
});

test('dead gateways and dead meters do not starve healthy ones', async () => {
  const dialect = { timeoutMs: 1000 };
  const dead = await Promise.all(
    Array.from({ length: MAX_CONNECTIONS + 2 }, () => startPeer(() => undefined)),
  );
  for (const [i, { port }] of dead.entries())
    await add('dead', 100, port, { dialect, maxSessions: 4, first: 100 * i });
  await add('refused', 100, await freePorts());
  const mixed = await startPeer((text) => (text.includes('mute') ? undefined : healthy(text)));
  await add('mute', 3, mixed.port, { dialect });
  await add('alive', 20, mixed.port);
  await allRead('alive');
  // Taking meters in their order would have meant 600 attempts first.
  expect(dead.flatMap(({ heard }) => requestsIn(heard)).length).toBeLessThan(400);
  // Nor do those that have failed wait for all the others.
  await waitFor('an alarm', async () => (await metersOf('group=refused&state=unreachable')).length === 100);
});
