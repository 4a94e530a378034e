/** How soon a reading reaches the viewers of the WebSocket while collection runs. */
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import type { Fleet, MeterDetail, Subscription } from '@app/headend';
import { waitFor } from '../test/support/servers.js';
import { type Benchmark, inTurn, percentile } from './harness/figures.js';
import { withLab } from './harness/with-lab.js';

const METERS = 1000;
const FIRST_ADDRESS = 10_000_001;
const WATCH_MS = 20_000;
const scenario = {
  groups: [{ name: 'homes', count: METERS, firstAddress: String(FIRST_ADDRESS) }],
  collect: { every: '10s' },
};

export default {
  about: '100 readings a second; each viewer watches the fleet, its map, 50 rows and 10 meters of its own',
  run: (runs) =>
    withLab(async (lab) => {
      const headend = await lab.up(scenario);
      await waitFor(
        'the first cycle',
        async () => (await headend.json<Fleet>('GET', '/fleet')).metersRead === METERS,
      );
      const { many, one } = await inTurn(runs, {
        many: () => lagWith(headend.url, 200),
        one: () => lagWith(headend.url, 1),
      });
      return [
        {
          name: 'From the meter to each of 200 viewers, 95th percentile',
          unit: 'ms',
          samples: many,
          baseline: { name: 'one viewer', samples: one },
          target: { atMost: 1000 },
        },
      ];
    }),
} satisfies Benchmark;

/** A reading's time of receipt is from before it was stored, so the figure includes storing. */
async function lagWith(url: string, viewers: number): Promise<number> {
  const lagsMs: number[] = [];
  let sinceMs = Infinity;
  const sockets = await Promise.all(
    Array.from({ length: viewers }, (_, viewer) =>
      watch(url, viewer, (receivedMs) => {
        if (receivedMs > sinceMs) lagsMs.push(Date.now() - receivedMs);
      }),
    ),
  );
  sinceMs = Date.now();
  await delay(WATCH_MS);
  for (const socket of sockets) socket.terminate();
  return percentile(lagsMs, 0.95);
}

/** Resolves once all its snapshots have come. */
async function watch(
  url: string,
  viewer: number,
  onReading: (receivedMs: number) => void,
): Promise<WebSocket> {
  const ids = Array.from({ length: 50 }, (_, row) => String(FIRST_ADDRESS + ((viewer * 5 + row) % METERS)));
  const subscriptions: Subscription[] = [
    ...ids.slice(0, 10).map((id) => ({ topic: `meter:${id}` as const })),
    { topic: 'meters', ids },
    { topic: 'map' },
    { topic: 'fleet' },
  ];
  const socket = new WebSocket(`${url}/ws`);
  await once(socket, 'open');
  for (const data of subscriptions) socket.send(JSON.stringify({ event: 'subscribe', data }));
  return new Promise((resolve, reject) => {
    socket.on('close', () => reject(new Error(`viewer ${viewer} was dropped`)));
    socket.on('message', (text: Buffer) => {
      const { event, data } = JSON.parse(text.toString()) as { event: string; data: Partial<MeterDetail> };
      if (event === 'fleet') resolve(socket);
      else if (data.reading) onReading(Date.parse(data.reading.receivedAt));
    });
  });
}
