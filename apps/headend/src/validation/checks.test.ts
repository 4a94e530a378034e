import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DAY_MS } from '@app/core';
import { readSettings } from '../collection/settings.js';
import { type CheckInput, type CheckMemory, runChecks } from './checks.js';
import { periods, quarter } from './testing/periods.js';

/** One meter's visits, one after another. */
class Visits {
  memory: CheckMemory | undefined;
  private closed = 0;
  private before = { importKWh: null as string | null, exportKWh: null, serial: '7', expectedSerial: null };

  constructor(private readonly env: Record<string, string> = {}) {}

  /** A readout a minute after the given periods have closed. Gives the findings as text. */
  read(registerKWh: number, periodsKWh: number[] = [], more: Partial<CheckInput> = {}): string[] {
    const registers = { importKWh: registerKWh.toFixed(3), exportKWh: null };
    const appended = periods(this.closed + 1, periodsKWh);
    this.closed += appended.length;
    const { memory, findings } = runChecks(
      this.memory,
      {
        before: this.before,
        registers,
        serial: '7',
        meterNowMs: quarter(this.closed) + 60_000,
        driftMs: 0,
        appended,
        conflicts: [],
        current: true,
        gaps: [],
        disturbed: false,
        ...more,
      },
      readSettings(this.env),
    );
    this.memory = JSON.parse(JSON.stringify(memory)) as CheckMemory;
    this.before = { ...this.before, ...registers };
    return findings.map(({ rule, text }) => `${rule}: ${text}`);
  }
}

const times = (count: number, kWh: number) => Array<number>(count).fill(kWh);

describe('the sum of periods against the register', () => {
  it('finds nothing in an honest meter, wherever in a period it is read', () => {
    const wh = fc.integer({ min: 0, max: 1000 });
    const step = fc.record({ before: wh, after: wh, read: fc.boolean() });
    const honest = fc.property(
      fc.constantFrom(0, 999_990_000),
      fc.array(step, { size: '+1' }),
      (start, steps) => {
        const meter = new Visits();
        let [registerWh, unread] = [start, [] as number[]];
        for (const { before, after, read } of steps) {
          if (read) expect(meter.read(((registerWh + before) % 1e9) / 1000, unread.splice(0))).toEqual([]);
          registerWh += before + after;
          unread = [...unread, (before + after) / 1000];
        }
      },
    );
    fc.assert(honest, { seed: 6521 });
  });

  it('finds a register that falls short', () => {
    const meter = new Visits();
    meter.read(100);
    // The first period may have been all but over at the first readout; the other three cannot.
    expect(meter.read(101, [1, 1, 1, 1])).toEqual([
      'sum: The import register advanced by at least 2.000 kWh less than the periods add up to.',
    ]);
  });

  it('finds a register that runs ahead, once the open period has failed to explain it', () => {
    const meter = new Visits();
    meter.read(100);
    expect(meter.read(106, [1])).toEqual([]);
    // 5 kWh, less 1 for the period that was open and 0.003 of tolerance.
    expect(meter.read(107, [1])).toEqual([
      'sum: The import register advanced by at least 3.997 kWh more than the periods add up to.',
    ]);
  });

  it('finds a difference of 5 % that no single read shows', () => {
    const meter = new Visits();
    const findings = Array.from({ length: 30 }, (_, i) => meter.read(100 + 1.05 * i, i === 0 ? [] : [1]));
    expect(findings.slice(0, 20).flat()).toEqual([]);
    expect(findings.flat()).toEqual([expect.stringMatching(/^sum: .* more than/)]);
  });

  it('waits until a back-fill has caught up', () => {
    const meter = new Visits();
    meter.read(100);
    expect(meter.read(108, times(4, 1), { current: false })).toEqual([]);
    expect(meter.read(108, times(4, 1))).toEqual([]);
    expect(meter.read(109, [1])).toEqual([]);
  });

  it('takes what a gap lacks for its estimate, and not for a finding', () => {
    const meter = new Visits();
    meter.read(100);
    const gap = { fromMs: quarter(1), toMs: quarter(9) };
    expect(meter.read(110, [1, 1], { gaps: [gap] })).toEqual([]);
    expect(meter.memory?.missing).toEqual({ importKWh: 8, ...gap });
  });

  it('starts afresh after the clock has jumped', () => {
    const meter = new Visits();
    meter.read(100);
    expect(meter.read(101, times(4, 1), { disturbed: true })).toEqual([]);
  });
});

it.each([
  [999_999.5, 0.5, false],
  [99_999.5, 0.5, false],
  [512_000, 0.5, true],
  [999_999.5, 500_000, true],
  [99.5, 0.5, true],
])('a register that goes from %d to %d kWh was reset: %s', (before, after, reset) => {
  const meter = new Visits();
  meter.read(before);
  expect(meter.read(after, [1])).toEqual(reset ? [expect.stringMatching(/^reset: .* no rollover/)] : []);
});

describe('spikes', () => {
  const findingsOf = (kWh: number[], env?: Record<string, string>) => new Visits(env).read(0, kWh);

  it('are more than 2.8 times the third highest power', () => {
    expect(findingsOf([...times(10, 1), 2.8, 1, 1])).toEqual([]);
    expect(findingsOf([...times(10, 1), 2.9, 1, 1])).toEqual([
      'spike: Spike of 11.6 kW in the period to 2026-03-09T02:45:00Z; the third highest is 4 kW.',
    ]);
  });

  it('are not a load that lasts, nor one under the floor', () => {
    expect(findingsOf([...times(10, 1), 5, 5, 5, 1, 1])).toEqual([]);
    const kettle = [...times(10, 0.1), 2, 0.1, 0.1];
    expect(findingsOf(kettle)).toEqual([]);
    expect(findingsOf(kettle, { FLAGFLEET_SPIKE_FLOOR_KW: '5' })).toHaveLength(1);
  });

  it('are not what the day before was used to', () => {
    expect(findingsOf([...times(3, 5), ...times(100, 1), 5, 1, 1])).toEqual([]);
  });

  it('are found once when the periods come one at a time, also at midnight', () => {
    const meter = new Visits();
    const day = [...times(95, 1), 5, ...times(10, 1)];
    expect(day.flatMap((kWh) => meter.read(0, [kWh], { disturbed: true }))).toEqual([
      expect.stringContaining('20 kW in the period to 2026-03-10T00:00:00Z'),
    ]);
  });
});

it("a meter's time is implausible beyond a day either way", () => {
  const drifts = [DAY_MS, DAY_MS + 1, -DAY_MS - 1];
  expect(drifts.map((driftMs) => new Visits().read(1, [], { driftMs }).length)).toEqual([0, 1, 1]);
});

describe('the serial number', () => {
  it('is held against the registered one, leading zeros aside', () => {
    const before = { importKWh: null, exportKWh: null, serial: '8', expectedSerial: '007' };
    expect(new Visits().read(1, [], { before })).toEqual([]);
    expect(new Visits().read(1, [], { before, serial: '8' })).toEqual([
      'serial: The serial number is "8", not "007".',
    ]);
  });

  it('explains a register at zero when it changes', () => {
    const meter = new Visits();
    meter.read(5000);
    expect(meter.read(0, [], { serial: '9' })).toEqual(['serial: The serial number is "9", not "7".']);
  });
});
