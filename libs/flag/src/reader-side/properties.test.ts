/** Seeded properties of the reader's session machine and of the decoder of captures. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FlagError } from '../data/index.js';
import { decodeCapture } from './capture.js';
import { readLogbook, readProfile, readRegister } from './operations.js';
import {
  ACK,
  answer,
  block,
  CHALLENGE,
  DSMR,
  IDENT,
  NAK,
  readout,
  spoiled,
  withParity,
} from './testing/messages.js';
import { ScriptedMeter, type Setup } from './testing/scripted-meter.js';

const RUNS = { seed: 62_056, numRuns: 1500 };
const DATA = 'F.F(00)\r\n0.0.0(4711)\r\n1.6.0(02.5*kW)(2603141215)\r\n0.3.0(500*imp/kWh)\r\n';
const PROFILE = 'P.01(0260314001500)(00)(15)(2)(1.5)(kW)(2.8.0)(Wh)\r\n(0.412)(0100)\r\n(0.398)(0110)\r\n';
const LOGBOOK = 'P.98(1260402101500)(8020)()(2)(0.9.1)()(0.9.2)()(1101512)(1260402)\r\n';

const SCRIPTS: Script[] = [
  { programming: false, replies: [IDENT, readout(DATA)] },
  { programming: false, replies: [`\x7f/?!\r\n${IDENT}`, `\x06050\r\n${readout(DATA)}`].map(withParity) },
  { programming: false, replies: [`/ABC Old\r\n${DATA}!\r\n`] },
  { programming: false, replies: [`/XYZ5Cut\r\n\r\n1.8.0(00${DSMR}`] },
  {
    programming: true,
    replies: [IDENT, CHALLENGE, NAK, ACK, answer('(12*V)'), block(PROFILE.slice(0, 60))].concat(
      spoiled(answer(PROFILE.slice(60))),
      answer(PROFILE.slice(60)),
      answer(LOGBOOK),
    ),
  },
];

interface Script {
  readonly programming: boolean;
  readonly replies: string[];
}

/** The result, or the code of the failure. Any other error, or a hang, fails the test. */
function play({ programming, replies }: Script, setup: Setup = {}): unknown {
  const meter = new ScriptedMeter({ replies, password: 'x', dialect: { allowUnchecked: true }, ...setup });
  const { session } = meter;
  try {
    if (!programming) return meter.run(session.readout());
    meter.run(session.enter());
    return [
      meter.run(readRegister(session, '32.7.0')),
      meter.run(readProfile(session)),
      meter.run(readLogbook(session)),
    ];
  } catch (error) {
    if (error instanceof FlagError) return error.code;
    throw error;
  }
}

const script = fc.constantFrom(...SCRIPTS);
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 20 });
const inTurn = (list: number[]) => {
  let next = 0;
  return () => list[next++ % list.length] ?? 1;
};
const byte = fc.oneof(
  fc.constantFrom(...'\x01\x02\x03\x04\x06\x15\r\n/!()*&.09'.split('')),
  fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code)),
);
const bytes = (maxLength: number) => fc.string({ unit: byte, maxLength, size: 'max' });
const edit = fc.record({ reply: fc.nat(), at: fc.nat(), drop: fc.nat(3), insert: bytes(3) });
const splice = (text: string, { at, drop, insert }: { at: number; drop: number; insert: string }) =>
  text.slice(0, at % (text.length + 1)) + insert + text.slice((at % (text.length + 1)) + drop);
const mutated = fc
  .tuple(script, fc.array(edit, { minLength: 1, maxLength: 4 }))
  .map(([{ programming, replies }, edits]) => ({
    programming,
    replies: replies.map((text, i) =>
      edits.filter(({ reply }) => reply % replies.length === i).reduce(splice, text),
    ),
  }));

describe('the session machine', () => {
  it('reads each healthy script, whatever its one split', () => {
    for (const healthy of SCRIPTS) {
      const whole = play(healthy);
      expect(whole).toBeTypeOf('object');
      for (let size = 1; size < 130; size++) expect(play(healthy, { chunkSize: () => size })).toEqual(whole);
    }
  });

  it('gives the same result wherever healthy or damaged input is split', () => {
    const property = fc.property(fc.oneof(script, mutated), sizes, (played, list) => {
      // The fall-back to 300 Bd drops what has arrived so far, which by its nature depends on the timing.
      const dialect = { allowUnchecked: true, fixedRate: true };
      expect(play(played, { dialect, chunkSize: inTurn(list) })).toEqual(play(played, { dialect }));
    });
    fc.assert(property, RUNS);
  });

  it('neither crashes nor hangs on random or mutated bytes', () => {
    const random = fc
      .tuple(script, fc.nat(8), fc.array(bytes(80), { maxLength: 6 }))
      .map(([healthy, keep, noise]) => ({
        programming: healthy.programming,
        replies: [...healthy.replies.slice(0, keep), ...noise],
      }));
    const property = fc.property(fc.oneof(random, mutated), fc.boolean(), (played, serial) => {
      expect(play(played, { serial })).toBeDefined();
    });
    fc.assert(property, RUNS);
  });

  it('neither crashes nor hangs on nonsense that passes its check', () => {
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const [profile = '', logbook = ''] = [PROFILE, LOGBOOK].map((text, i) =>
        answer(edits.filter(({ reply }) => reply % 2 === i).reduce(splice, text)),
      );
      const replies = [IDENT, CHALLENGE, ACK, answer('(1)'), profile, logbook];
      expect(play({ programming: true, replies })).toBeDefined();
    });
    fc.assert(property, RUNS);
  });

  it('accepts no readout in which any one byte became any other', () => {
    const frame = readout('0.0.0(4711)\r\n1.8.0(12.5*kWh)\r\n');
    const accepted: string[] = [];
    for (let at = 0; at < frame.length; at++) {
      for (let code = 0; code < 128; code++) {
        const damaged = frame.slice(0, at) + String.fromCharCode(code) + frame.slice(at + 1);
        const result = play(
          { programming: false, replies: [IDENT, damaged] },
          { dialect: { fixedRate: true } },
        );
        if (damaged !== frame && typeof result !== 'string') accepted.push(damaged);
      }
    }
    expect(accepted).toEqual([]);
  });
});

describe('the decoder of captures', () => {
  it('neither crashes nor hangs', () => {
    const hex = (text: string) => `0000: ${Buffer.from(text, 'latin1').toString('hex')}\n*\n`;
    const capture = fc.oneof(
      bytes(200),
      mutated.map(({ replies }) => replies.join('')),
    );
    const property = fc.property(capture, fc.boolean(), edit, (raw, asHex, change) => {
      const text = asHex ? splice(hex(raw), change) : raw;
      expect(decodeCapture(Buffer.from(text, 'latin1'), text)).toBeInstanceOf(Array);
    });
    fc.assert(property, RUNS);
  });
});
