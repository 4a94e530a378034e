import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LiveConnection, type Socket } from './connection';

beforeEach(() => vi.useFakeTimers({ now: 0 }));
afterEach(() => vi.useRealTimers());

function connected() {
  const sockets: (Socket & { sent: unknown[] })[] = [];
  const live = new LiveConnection(() => {
    const sent: unknown[] = [];
    const send = (text: unknown) => void sent.push(JSON.parse(text as string));
    const socket = { sent, send, close: vi.fn(), onopen: null, onmessage: null, onclose: null };
    sockets.push(socket);
    return socket;
  });
  const fire = (name: 'onopen' | 'onmessage' | 'onclose', message?: object) =>
    (sockets.at(-1)?.[name] as ((event: object) => void) | null)?.({ data: JSON.stringify(message) });
  live.connect();
  fire('onopen');
  return { live, sockets, fire };
}

const SUBSCRIBE = { event: 'subscribe', data: { topic: 'fleet' } };

test('a topic is given up only when its last listener leaves', () => {
  const { live, sockets, fire } = connected();
  const [first, second] = [vi.fn(), vi.fn()];
  const [leaveFirst, leaveSecond] = [first, second].map((listener) =>
    live.subscribe({ topic: 'fleet' }, listener),
  );
  leaveFirst?.();
  fire('onmessage', { event: 'fleet', data: 7 });
  expect([first.mock.calls, second.mock.calls]).toEqual([[], [[7]]]);
  expect(sockets[0]?.sent).toEqual([SUBSCRIBE, SUBSCRIBE]);
  leaveSecond?.();
  expect(sockets[0]?.sent.at(-1)).toEqual({ event: 'unsubscribe', data: { topic: 'fleet' } });
});

test('after a break it subscribes again, and is stale until data comes', () => {
  const { live, sockets, fire } = connected();
  live.subscribe({ topic: 'fleet' }, vi.fn());
  fire('onclose');
  vi.advanceTimersByTime(500);
  fire('onopen');
  fire('onmessage', { event: 'error', data: {} });
  expect(sockets[1]?.sent).toEqual([SUBSCRIBE]);
  expect(live.status.get().kind).toBe('stale');
  fire('onmessage', { event: 'fleet', data: {} });
  expect(live.status.get().kind).toBe('live');
});

test('a connection that stays open but misses two heartbeats is stale since it was last heard', () => {
  const { live, fire } = connected();
  vi.advanceTimersByTime(5000);
  fire('onmessage', { event: 'heartbeat', data: {} });
  vi.advanceTimersByTime(11_000);
  expect(live.status.get().kind).toBe('live');
  vi.advanceTimersByTime(1000);
  expect(live.status.get()).toEqual({ kind: 'stale', sinceMs: 5000 });
});

test('however long the head-end is away, it is tried every 2.5 to 5 seconds', () => {
  const { sockets, fire } = connected();
  for (let round = 0; round < 40; round++) {
    fire('onclose');
    vi.advanceTimersToNextTimer();
  }
  fire('onclose');
  vi.advanceTimersByTime(2400);
  expect(sockets).toHaveLength(41);
  vi.advanceTimersByTime(2600);
  expect(sockets).toHaveLength(42);
});
