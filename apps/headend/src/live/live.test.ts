import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { LiveClient } from '../../../../test/support/live-client.js';
import { startHeadend } from '../start-headend.js';
import { type IdleHeadend, startIdleHeadend } from '../testing/idle-headend.js';
import { Channel } from './channel.js';
import { Viewer } from './viewer.js';

describe('the gateway', () => {
  const passwordKey = 'one key for both processes';
  let api: IdleHeadend;

  beforeAll(async () => {
    api = await startIdleHeadend({ passwordKey });
    const rows = Array.from({ length: 100 }, (_, i) => `m${i},tcp://127.0.0.1:6000\n`);
    await api.text('POST', '/meters/import', Buffer.from(`address,endpoint\n${rows.join('')}`));
  });
  afterAll(() => api.close());

  it('sends a snapshot of each topic, and then only what changed', async () => {
    const client = await LiveClient.connect(api.url);
    for (const topic of ['fleet', 'map', 'alarms', 'meter:m7']) client.send('subscribe', { topic });
    client.send('subscribe', { topic: 'meters', ids: ['m6', 'm7', 'gone'] });
    expect((await client.received('meters')).items).toHaveLength(2);
    expect(client.all('fleet')[0]).toMatchObject({ meters: 100, metersRead: 0 });
    expect(client.all('map')).toMatchObject([{ cells: '0'.repeat(100) }]);
    expect(client.all('alarms')).toEqual([{ items: [] }]);
    expect(client.all('meter:m7')).toMatchObject([{ id: 'm7', state: 'unread', reading: null }]);

    await api.pool.query(
      `UPDATE meter_state SET failures = 1 FROM meter WHERE id = 'm7' AND meter_key = key`,
    );
    await api.text('PATCH', '/meters/m7', { group: 'east' });
    await client.received('fleet', (fleet) => fleet.metersFailing === 1);
    await client.received('meter:m7', (meter) => meter.group === 'east');
    expect(await client.received('map', (map) => 'changes' in map)).toEqual({ changes: [7, 3] });
    await client.received('meters', ({ items }) => items.length === 1 && items[0]?.group === 'east');
  });

  it('shows what was changed through another api process', async () => {
    const { databaseUrl, dataDir } = api;
    const other = await startHeadend({
      host: '127.0.0.1',
      port: 0,
      access: {},
      role: 'api',
      databaseUrl,
      dataDir,
      passwordKey,
    });
    onTestFinished(() => other.close());
    const client = await LiveClient.connect(other.url);
    for (const topic of ['meter:m99', 'fleet']) client.send('subscribe', { topic });
    expect(await client.received('fleet')).toMatchObject({ meters: 100 });
    await api.text('DELETE', '/meters/m99');
    expect(await client.received('meter:m99', ({ retiredAt }) => retiredAt !== null)).toMatchObject({
      state: 'retired',
    });
    await client.received('fleet', ({ meters }) => meters === 99);
  });

  it('stops a topic on request', async () => {
    const client = await LiveClient.connect(api.url);
    for (const topic of ['meter:m1', 'meter:m2']) client.send('subscribe', { topic });
    client.send('unsubscribe', { topic: 'meter:m1' });
    client.send('subscribe', { topic: 'fleet' });
    await client.received('fleet');
    for (const id of ['m1', 'm2']) await api.text('PATCH', `/meters/${id}`, { group: 'west' });
    await client.received('meter:m2', (meter) => meter.group === 'west');
    expect(client.all('meter:m1')).toHaveLength(1);
  });

  it('answers bad requests with errors, and goes on serving', async () => {
    const client = await LiveClient.connect(api.url);
    client.socket.send('not JSON');
    client.socket.send('{"event":"subscribes","data":{"topic":"fleet"}}');
    client.send('subscribe', 'fleet');
    for (const topic of ['weather', 'meter:gone', 'read:0']) client.send('subscribe', { topic });
    for (let i = 0; i < 33; i++) client.send('subscribe', { topic: `meter:m${i}` });
    await client.received('error', ({ topic }) => topic === 'meter:m32');
    expect(client.all('error').map(({ code }) => code)).toEqual([
      'invalid-request',
      'invalid-request',
      'invalid-request',
      'unknown-topic',
      'unknown-meter',
      'unknown-read',
      'too-many-subscriptions',
    ]);
    expect(client.all('meter:m31')).toHaveLength(1);
  });
});

describe('a viewer that has stopped reading', () => {
  async function stalledViewer(check: (viewer: Viewer) => void): Promise<void> {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    const client = new WebSocket(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`);
    const [[socket]] = (await Promise.all([once(server, 'connection'), once(client, 'open')])) as [
      [WebSocket],
      unknown,
    ];
    client.pause();
    const onDropped = vi.fn();
    check(new Viewer(socket, onDropped));
    expect(onDropped).toHaveBeenCalledOnce();
    client.terminate();
    server.close();
  }

  it('is dropped before its messages pile up', () =>
    stalledViewer((viewer) => {
      const mebibyte = Buffer.alloc(2 ** 20, 'x');
      for (let i = 0; i < 64; i++) viewer.send(mebibyte);
    }));

  it('is dropped after three unanswered pings', () =>
    stalledViewer((viewer) => {
      for (let i = 0; i < 3; i++) viewer.ping();
      expect(viewer.isOpen).toBe(true);
      viewer.ping();
    }));
});

describe('a channel', () => {
  afterEach(() => vi.useRealTimers());

  it('loads once for all viewers, and no more often than its pace, however much changes', async () => {
    vi.useFakeTimers();
    let loads = 0;
    const snapshot = (count: number) => Buffer.from(String(count));
    const channel = new Channel({
      busyMs: 500,
      quietMs: 5000,
      load: () => Promise.resolve(++loads),
      snapshot,
    });
    const inboxes = Array.from({ length: 200 }, (): string[] => []);
    await Promise.all(
      inboxes.map((inbox) => channel.join({ send: (text: Buffer) => void inbox.push(String(text)) })),
    );
    for (let ms = 0; ms < 1000; ms++) {
      vi.advanceTimersByTime(1);
      await channel.tick(true);
    }
    expect(new Set(inboxes.map(String))).toEqual(new Set(['1,2,3']));
  });
});
