/** Routing, pacing, the bus and the limits of a line, on a clock that the tests move. */
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { cut, readerStream, segmentLengths } from '../../../flag/src/meter-side/testing/arbitraries.js';
import { Bus } from './bus.js';
import { Line, type LineContext } from './line.js';
import {
  BREAK,
  command,
  FakeFleet,
  fault,
  IDENTIFICATION,
  NAK,
  P0,
  R1,
  READOUT,
  readoutOf,
  REQUEST,
  SELECT_PROGRAMMING,
  SELECT_READOUT,
  type SettingsInput,
  settingsSchema,
} from './testing/fake-fleet.js';
import type { Port } from './types.js';

class Reader implements Port {
  readonly line: Line;
  readonly writes: { atMs: number; length: number }[] = [];
  congested = false;
  held = false;
  baud = 0;
  hungUp: string | undefined;
  private heard = '';
  private readonly startMs = performance.now();

  constructor(context: LineContext) {
    this.line = new Line(context, this);
    readers.push(this);
  }

  write(bytes: Buffer): void {
    this.heard += bytes.toString('latin1');
    this.writes.push({ atMs: performance.now() - this.startMs, length: bytes.length });
  }

  hold(held: boolean): void {
    this.held = held;
  }

  prepare(baud: number): void {
    this.baud = baud;
  }

  hangUp(how: string): void {
    this.hungUp = how;
    this.line.close();
  }

  /** Gives all that has come since the last call. */
  say(text: string, thenWaitMs = 0): string {
    this.line.receive(Buffer.from(text, 'latin1'));
    return this.wait(thenWaitMs);
  }

  wait(durationMs: number): string {
    vi.advanceTimersByTime(durationMs);
    const { heard } = this;
    this.heard = '';
    return heard;
  }
}

const readers: Reader[] = [];
const warnings: string[] = [];

function gateway(meters = new FakeFleet(), input: SettingsInput = {}): () => Reader {
  const settings = settingsSchema.parse(input);
  const bus = settings.bus === 'half-duplex' ? new Bus() : undefined;
  return () => new Reader({ meters, settings, bus, warn: (_, message) => warnings.push(message) });
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  for (const reader of readers.splice(0)) reader.line.close();
  warnings.length = 0;
  vi.useRealTimers();
});

describe('routing', () => {
  it('serves one meter after another, the first for an empty address, and none for an unknown one', () => {
    const fleet = new FakeFleet();
    const reader = gateway(fleet)();
    const input = ['003', '404', '', '2'].map((address) => `/?${address}!\r\n${SELECT_READOUT}`).join('');
    const output = ['', readoutOf('3'), READOUT, readoutOf('2')].join(IDENTIFICATION);
    expect(reader.say(input)).toBe(output);
    expect(fleet.ended).toEqual(['3 complete', '12345678 complete', '2 complete']);
    expect(fleet.traced).toEqual({ in: input.replace(`/?404!\r\n${SELECT_READOUT}`, ''), out: output });
  });

  it('counts a session that is abandoned or times out as broken, and ends each once', () => {
    const fleet = new FakeFleet();
    const reader = gateway(fleet)();
    reader.say(`${REQUEST}${SELECT_PROGRAMMING}/?2!\r\n${SELECT_PROGRAMMING}`, 90_001);
    expect(reader.say(`/?3!\r\n${SELECT_READOUT}${NAK}`)).toBe(IDENTIFICATION + readoutOf('3').repeat(2));
    reader.line.close();
    expect(fleet.ended).toEqual(['12345678 broken', '2 broken', '3 complete']);
  });

  it('gives the same bytes wherever the input is cut', () => {
    const property = fc.property(readerStream, segmentLengths, (stream, lengths) => {
      const [whole, inPieces] = [[stream], cut(stream, lengths)].map((segments) => {
        const fleet = new FakeFleet();
        const reader = gateway(fleet)();
        const heard = segments.map((segment) => reader.say(segment)).join('') + reader.wait(200_000);
        return [heard, fleet.ended, fleet.traced];
      });
      expect(inPieces).toEqual(whole);
    });
    fc.assert(property, { seed: 62056, numRuns: 500 });
    expect([warnings, vi.getTimerCount()]).toEqual([[], 0]);
  });

  it('sets no timer per session with instant timing', () => {
    const reader = gateway()();
    const setTimer = vi.spyOn(globalThis, 'setTimeout');
    for (let session = 0; session < 1000; session++) reader.say(reader.say(REQUEST) && SELECT_READOUT, 1);
    expect([reader.writes.length, setTimer.mock.calls.length]).toEqual([2000, 1]);
    setTimer.mockRestore();
  });
});

describe('standard timing', () => {
  const paced = () => new FakeFleet({ timing: 'standard' });

  it('sends the first and last byte on time, none early, and the rest in slices', () => {
    const fleet = paced();
    for (const meter of fleet.meters) meter.lines = `1(${'0'.repeat(949)})\r\n`;
    const reader = gateway(fleet)();
    // 13 characters at 300 Bd, 200 ms, and the first of 18 characters: 667 ms. The last: 1,233 ms.
    expect([reader.say(REQUEST, 666), reader.wait(2), reader.wait(565).length]).toEqual(['', '/', 16]);
    expect(reader.wait(267)).toBe('\n');
    reader.writes.length = 0;
    // From 1,500 ms: 200 ms of option select, 200 ms of reaction, and 960 characters at 9600 Bd, or 1 s.
    expect(reader.say(SELECT_READOUT, 1402)).toHaveLength(960);
    let sent = 0;
    for (const { atMs, length } of reader.writes)
      expect((sent += length) / 0.96).toBeLessThanOrEqual(atMs - 1899.9);
    expect(reader.writes[0]?.atMs).toBeLessThan(1904);
    expect(reader.writes.length).toBeLessThan(55);
    expect(fleet.ended).toEqual(['12345678 complete']);
  });

  it('widens the slices when hundreds of lines are sending, and still ends on time', () => {
    const dial = gateway(paced());
    const many = Array.from({ length: 600 }, dial);
    for (const reader of many) reader.say(REQUEST);
    vi.advanceTimersByTime(1236);
    expect(many.every((reader) => reader.wait(0) === IDENTIFICATION && reader.writes.length <= 8)).toBe(true);
  });

  it('adds no wire time to a request that came at the pace of the line', () => {
    const reader = gateway(paced())();
    for (const char of REQUEST) reader.say(char, 34);
    // Its last character came at 408 ms and has passed at 441; the reply's first has passed 233 ms later.
    expect([reader.wait(228), reader.wait(8)]).toEqual(['', '/']);
  });

  it('lets a meter finish before the next request is heard', () => {
    const reader = gateway(paced())();
    expect(reader.say(`${REQUEST}${SELECT_READOUT}/?2!\r\n${SELECT_READOUT}`, 4000)).toBe(
      IDENTIFICATION + READOUT + IDENTIFICATION + readoutOf('2'),
    );
  });

  it('has the port change rate ahead of a mode B readout, and back for the commands that may follow', () => {
    const reader = gateway(new FakeFleet({ timing: 'standard', mode: 'B' }))();
    reader.say(REQUEST);
    // The identification ends at 1,167 ms, and the readout runs from 1,367 to 1,395.
    const bauds = [1100, 100, 300].map((durationMs) => reader.wait(durationMs) && reader.baud);
    expect(bauds).toEqual([300, 9600, 300]);
  });

  it('drips a byte at a time', () => {
    const fleet = new FakeFleet();
    fleet.faults = [fault('drip', { bytes: 3, gap: '1s' })];
    const reader = gateway(fleet)();
    const heard = [reader.say(REQUEST + SELECT_READOUT, 500), ...[1, 2, 3].map(() => reader.wait(1000))];
    expect(heard).toEqual([IDENTIFICATION, '\x02', '1', READOUT.slice(2)]);
  });
});

describe('a half-duplex bus', () => {
  it('carries one session at a time, in the order of asking', () => {
    const dial = gateway(new FakeFleet(), { bus: 'half-duplex' });
    const [first, second, gone, third] = [dial(), dial(), dial(), dial()];
    expect(first.say(REQUEST + SELECT_PROGRAMMING)).toBe(IDENTIFICATION + P0);
    expect(second.say('/?404!\r\n/?2!\r\n') + gone.say(REQUEST) + third.say('/?3!\r\n', 5000)).toBe('');
    gone.line.close();
    first.say(BREAK + REQUEST, 1);
    expect([first, second, third].map((reader) => reader.wait(1))).toEqual(['', IDENTIFICATION, '']);
    second.line.close();
    expect([third.wait(1), third.say(SELECT_READOUT), first.wait(1)]).toEqual([
      IDENTIFICATION,
      readoutOf('3'),
      IDENTIFICATION,
    ]);
  });

  it('answers only the latest of the requests that a waiting reader sent', () => {
    const dial = gateway(new FakeFleet(), { bus: 'half-duplex' });
    const [first, second] = [dial(), dial()];
    first.say(REQUEST + SELECT_PROGRAMMING);
    second.say('/?2!\r\n', 3000);
    second.say('/?3!\r\n', 87_010);
    expect([second.writes.length, second.say(SELECT_READOUT)]).toEqual([1, readoutOf('3')]);
  });

  it('can ignore a request while it is busy', () => {
    const dial = gateway(new FakeFleet(), { bus: 'half-duplex', whenBusy: 'ignore' });
    const [first, second] = [dial(), dial()];
    first.say(REQUEST);
    second.say(REQUEST);
    first.say(SELECT_READOUT);
    expect([second.wait(5000), second.say(REQUEST)]).toEqual(['', IDENTIFICATION]);
  });

  it('makes garbage of the replies to an empty address, unless it has only one meter', () => {
    const fleet = new FakeFleet();
    const reader = gateway(fleet, { bus: 'half-duplex' })();
    expect(reader.say(`/?!\r\n${SELECT_READOUT}`, 5000)).toMatch(/^[@-\x7f]{18}$/);
    expect([fleet.ended, reader.say(REQUEST)]).toEqual([['12345678 broken'], IDENTIFICATION]);
    expect(gateway(new FakeFleet({}, ['1']), { bus: 'half-duplex' })().say('/?!\r\n')).toBe(IDENTIFICATION);
  });
});

describe('mode D', () => {
  const telegram = (lines: string) => `/TSC371M6521FE\r\n\r\n${lines}\r\n!\r\n`;
  const FIRST = telegram('1.8.0(000123.4*kWh)');

  it('pushes at once, and then at its cadence, also after a silent turn', () => {
    const fleet = new FakeFleet({ mode: 'D', pushEvery: '5s' }, ['1']);
    const reader = gateway(fleet)();
    expect([reader.wait(10), reader.wait(4980), reader.wait(20)]).toEqual([FIRST, '', FIRST]);
    fleet.faults = [fault('silent')];
    expect([reader.wait(5000), reader.wait(5000)]).toEqual(['', FIRST]);
    expect(fleet.ended).toEqual(['1 complete', '1 complete', '1 broken', '1 complete']);
  });

  it('lets the meters of a gateway take turns, until the reader calls one by its address', () => {
    const reader = gateway(new FakeFleet({ mode: 'D', timing: 'standard' }))();
    const round = FIRST + telegram('0.0.0(2)') + telegram('0.0.0(3)');
    expect([reader.wait(990), reader.wait(1000), reader.wait(10_000)]).toEqual(['', round, round]);
    expect(reader.say('/?3!\r\n', 60_000)).toBe(telegram('0.0.0(3)'));
  });
});

describe('limits', () => {
  it('stops acting and reading while the reader takes no replies, and drops it after two minutes', () => {
    const fleet = new FakeFleet();
    const reader = gateway(fleet)();
    reader.say(REQUEST + SELECT_PROGRAMMING);
    reader.congested = true;
    expect([reader.say(R1, 119_000), reader.held, reader.hungUp]).toEqual(['', true, undefined]);
    reader.wait(1100);
    expect([reader.hungUp, fleet.ended]).toEqual(['reset', ['12345678 broken']]);
    expect(warnings).toEqual(['dropped a reader that took none of its replies for 2 minutes']);
  });

  it('does not answer a flood of commands ahead of a slow line', () => {
    const fleet = new FakeFleet({ timing: 'standard' });
    const reader = gateway(fleet)();
    reader.say(REQUEST + SELECT_PROGRAMMING + command('R5', 'P.01(;)').repeat(4000), 1000);
    // Each answer is 1,848 bytes, so 36 of them pass 64 KiB.
    expect(fleet.meters[0]?.commands.length).toBeLessThan(45);
    expect(reader.held).toBe(true);
  });

  it('closes a connection that has had no session for idleTimeout, whatever it drips', () => {
    const reader = gateway(new FakeFleet(), { idleTimeout: '10s' })();
    reader.say(REQUEST + SELECT_PROGRAMMING, 60_000);
    reader.say(BREAK);
    for (let second = 0; second < 9; second++) reader.say('x', 1000);
    expect([reader.hungUp, reader.wait(1010), reader.hungUp]).toEqual([undefined, '', 'close']);
  });

  it('ends only the one connection when a meter throws', () => {
    const fleet = new FakeFleet();
    for (const meter of fleet.meters.slice(0, 1))
      vi.spyOn(meter, 'readout').mockThrow(new Error('out of range'));
    const dial = gateway(fleet, { bus: 'half-duplex' });
    const [first, second] = [dial(), dial()];
    first.say(REQUEST + SELECT_READOUT);
    expect([first.hungUp, second.say('/?2!\r\n')]).toEqual(['reset', IDENTIFICATION]);
    expect(warnings).toEqual(['an internal error ended a session; please report it: out of range']);
  });
});
