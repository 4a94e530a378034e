import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { dueMeter } from '../testing/due-meter.js';
import { ConnectionLimits, Pacer } from './limits.js';
import { WorkList } from './work-list.js';

const limitsOf = (maxConnections: number) => new ConnectionLimits({ maxConnections, connectsPerSecond: 100 });

function fill(limits: ConnectionLimits): number {
  while (limits.tryAcquire());
  return limits.open;
}

describe('the limit on connections', () => {
  it('is divided among the collectors', () => {
    const shares = [1, 3, 20].map((collectors) => fill(Object.assign(limitsOf(10), { collectors })));
    expect(shares).toEqual([10, 3, 1]);
  });

  it('serves endpoints without a connection first, in the order in which they came', async () => {
    const limits = limitsOf(2);
    fill(limits);
    const served: string[] = [];
    const [first] = ['a', 'b'].map((name) => limits.acquire().then(() => served.push(name)));
    expect(limits.contended).toBe(true);
    limits.release();
    expect(limits.tryAcquire()).toBe(false);
    await first;
    expect([served, limits.open]).toEqual([['a'], 2]);
  });

  it('leaves half to healthy meters', () => {
    expect([4, 5].map((failing) => Object.assign(limitsOf(10), { failing }).roomForFailing)).toEqual([
      true,
      false,
    ]);
  });

  it('is halved for a minute when sockets run out', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const limits = limitsOf(100);
    fill(limits);
    expect(limits.backOff()).toBe(50);
    expect(limits.backOff()).toBe(50);
    for (let i = 0; i < 60; i++) limits.release();
    expect(limits.backOff()).toBe(20);
    vi.advanceTimersByTime(60_000);
    expect(limits.limit).toBe(100);
  });
});

it('new connections are spaced evenly', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const pacer = new Pacer();
  await Promise.all([1, 2, 3].map(() => pacer.wait(100)));
  expect(pacer.restMs).toBe(30);
});

describe("an endpoint's list", () => {
  const meters = (first: number, count: number, failures: number) =>
    Array.from({ length: count }, (_, i) => dueMeter({ key: first + i, failures }));
  const requested = (key: number, id: number) =>
    dueMeter({ key, request: { id, triesLeft: 4, range: null } });
  const drain = (list: WorkList, roomForFailing = true) => {
    const keys = [];
    for (let meter; (meter = list.take(roomForFailing));) keys.push(meter.key);
    return keys;
  };

  it('gives the newest request first, then healthy meters, then failing ones, each once', () => {
    const list = new WorkList(1);
    list.add([...meters(9, 1, 1), ...meters(1, 3, 0)]);
    list.add([requested(3, 1), requested(4, 2), ...meters(1, 3, 0)]);
    expect(drain(list)).toEqual([4, 3, 1, 2, 9]);
  });

  it('gives failing meters a fifth of the time while healthy ones wait', () => {
    const list = new WorkList(1);
    list.add([...meters(1000, 50, 1), ...meters(1, 200, 0)]);
    let failing = 0;
    for (let healthy = 0; healthy < 200;) {
      const meter = list.take(true) ?? dueMeter();
      list.ended(meter, meter.failures > 0 ? 1000 : 100);
      if (meter.failures > 0) failing++;
      else healthy++;
    }
    // 20 s for the healthy is four fifths of 25 s.
    expect(failing).toBe(5);
  });

  it('keeps a session free for a healthy meter, and obeys the overall limit', () => {
    const list = new WorkList(4);
    list.add(meters(1, 10, 1));
    expect(drain(list, false)).toEqual([]);
    expect(drain(list)).toEqual([1, 2, 3]);
  });

  it('ignores an answer that shows a meter as it was before its visit', () => {
    const list = new WorkList(1);
    list.add(meters(1, 1, 0));
    list.needs();
    drain(list);
    list.add(meters(1, 1, 0));
    expect(list.size).toBe(0);
  });
});
