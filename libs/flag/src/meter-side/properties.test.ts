/** Seeded properties of the session machine, over streams of good, damaged and random bytes. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LINE_FAULT_SHAPES, type LineFaultKind } from './faults/shapes.js';
import { cut, readerStream, segmentLengths } from './testing/arbitraries.js';
import { Bench, fault } from './testing/bench.js';
import { IDENTIFICATION, READOUT, REQUEST, SELECT_READOUT } from './testing/messages.js';

const SEED = 62056;
const timing = fc.constantFrom('instant' as const, 'standard' as const);
const lines = fc.record({
  timing,
  mode: fc.constantFrom('A' as const, 'B' as const, 'C' as const, 'D' as const),
});

it('cutting the input anywhere changes no byte, time or command', () => {
  const property = fc.property(lines, readerStream, segmentLengths, (line, stream, lengths) => {
    const [whole, ...others] = [[stream], cut(stream, lengths), cut(stream, [1])].map((segments) => {
      const bench = new Bench(line);
      const text = segments.map((segment) => bench.say(segment)).join('');
      const { idle, complete, deadlineMs } = bench.device;
      return [text, bench.times, bench.bauds, bench.meter.commands, idle, complete, deadlineMs];
    });
    for (const other of others) expect(other).toEqual(whole);
  });
  fc.assert(property, { seed: SEED, numRuns: 1500 });
});

it('whatever came before, the next sign-on works', () => {
  const anything = fc.oneof(readerStream, fc.string({ unit: 'binary-ascii', maxLength: 2000, size: 'max' }));
  const property = fc.property(timing, anything, (timing, stream) => {
    const bench = new Bench({ timing });
    bench.say(stream);
    expect(bench.say(REQUEST + SELECT_READOUT).slice(-45)).toBe(IDENTIFICATION + READOUT);
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

it('no bytes, pauses or faults make it throw, or keep it from going idle', () => {
  const kinds = fc.subarray(Object.keys(LINE_FAULT_SHAPES) as LineFaultKind[], { maxLength: 3 });
  const steps = fc.array(fc.tuple(readerStream, fc.constantFrom(0, 100, 1600, 2500, 100_000)), {
    maxLength: 4,
  });
  const property = fc.property(lines, kinds, steps, (line, kinds, steps) => {
    const bench = new Bench(
      { ...line, pushEvery: '1h' },
      kinds.map((kind) => fault(kind)),
    );
    for (const [stream, pauseMs] of steps) {
      bench.say(stream);
      bench.wait(pauseMs);
    }
    bench.wait(3_600_000);
    expect(bench.device.idle).toBe(true);
    expect(bench.sent.every(({ startMs, endMs }) => startMs >= 0 && endMs >= startMs)).toBe(true);
  });
  fc.assert(property, { seed: SEED, numRuns: 700 });
});
