import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createLogger } from '@app/server';
import { Clock } from './clock.js';
import { driftOf } from './drift.js';

/** Wall time moves only when the test moves it. */
async function followed(speed: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: 5_000_000 });
  const simulator = { nowMs: 1_000_000, status: 200 };
  const server = createServer((_request, response) =>
    response.writeHead(simulator.status).end(JSON.stringify({ now: new Date(simulator.nowMs), speed })),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    vi.useRealTimers();
    server.close();
  });
  const simulatorUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const clock = new Clock({ simulatorUrl, logger: createLogger('test').child({}, { level: 'silent' }) });
  await clock.refresh();
  return { clock, simulator };
}

it("runs at the simulator's speed for simulated meters, and by the wall for others", async () => {
  const { clock } = await followed(60);
  vi.advanceTimersByTime(1000);
  // Two milliseconds of rounding either way, times the speed.
  expect(clock.moment(true)).toMatchObject({ earliestMs: 1_059_880, latestMs: 1_060_120 });
  expect(clock.nowMs(false)).toBe(5_001_000);
});

it('begins an epoch at a jump, and not while time runs as foreseen', async () => {
  const { clock, simulator } = await followed(60);
  const epochAt = async (nowMs: number) => {
    vi.advanceTimersByTime(1000);
    simulator.nowMs = nowMs;
    await clock.refresh();
    return clock.moment(true).epoch;
  };
  expect([await epochAt(1_060_000), await epochAt(9_000_000)]).toEqual([1, 2]);
});

it.each([
  [60, 1_000_000],
  [1, 1_000_998],
])('at speed %i shows %i a second after the simulator has gone', async (speed, nowMs) => {
  const { clock, simulator } = await followed(speed);
  simulator.status = 503;
  await clock.refresh();
  vi.advanceTimersByTime(1000);
  expect(clock.simulator()).toMatchObject({ nowMs, reachable: false });
});

it('counts as drift only what the round trip and whole seconds cannot explain', () => {
  const at = (ms: number) => ({ earliestMs: ms, latestMs: ms, epoch: 0 });
  const drifts = [9000, 10_000, 12_000, 15_000].map((meterMs) => driftOf(meterMs, at(10_900), at(12_500)));
  expect(drifts).toEqual([-1000, 0, 0, 2500]);
});
