/** Each line fault alone, and all of them together. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Bench, fault } from '../testing/bench.js';
import { PROFILE } from '../testing/fake-meter.js';
import {
  ACK,
  answer,
  BREAK,
  checked,
  command,
  fromHex,
  IDENTIFICATION,
  NAK,
  P0,
  P1,
  R1,
  R1_ANSWER,
  READOUT,
  REQUEST,
  SELECT_PROGRAMMING,
  SELECT_READOUT,
} from '../testing/messages.js';
import { LINE_FAULT_SHAPES, type LineFaultKind } from './shapes.js';

const KINDS = Object.keys(LINE_FAULT_SHAPES) as LineFaultKind[];
const KEYS = Array.from({ length: 300 }, (_, key) => key);
const withFault = (kind: LineFaultKind, parameters = {}, key = 1) =>
  new Bench({}, [fault(kind, parameters)], key);
const passes = (frame: string) => checked(frame.slice(0, -1)) === frame;

function readout(bench: Bench): string {
  bench.say(REQUEST);
  return bench.say(SELECT_READOUT);
}

describe('faults that spoil data', () => {
  it('bad-bcc changes the check alone, in repeats too', () => {
    for (const key of KEYS) {
      const bench = withFault('bad-bcc', {}, key);
      for (const frame of [readout(bench), bench.say(NAK)]) {
        expect([frame.slice(0, -1), passes(frame)]).toEqual([READOUT.slice(0, -1), false]);
      }
      expect([bench.fired, bench.device.complete]).toEqual([['bad-bcc'], false]);
    }
  });

  it('skip and times choose the messages, so that a repeat can be good', () => {
    const bench = withFault('bad-bcc', { skip: 1, times: 2 }).programming();
    expect([R1, R1, NAK, NAK].map((text) => passes(bench.say(text)))).toEqual([true, false, false, true]);
    bench.say(BREAK);
    expect(bench.device.complete).toBe(true);
  });

  it('corrupt changes one digit and leaves the check, which then fails', () => {
    const frames = KEYS.map((key) => readout(withFault('corrupt', {}, key)));
    for (const frame of frames) {
      expect(frame.replace(/\d/g, '0')).toBe(READOUT.replace(/\d/g, '0'));
      expect(Array.from(frame).filter((char, at) => char !== READOUT[at])).toHaveLength(1);
      expect(passes(frame)).toBe(false);
    }
    expect(new Set(frames).size).toBeGreaterThan(30);
  });

  it('truncate keeps STX and loses ETX', () => {
    const lengths = KEYS.map((key) => {
      const frame = readout(withFault('truncate', {}, key));
      expect(READOUT.startsWith(frame)).toBe(true);
      return frame.length;
    });
    expect([Math.min(...lengths), Math.max(...lengths)]).toEqual([1, READOUT.length - 2]);
  });

  it('a telegram of mode D, which has no check, is cut only at a line end and never corrupted', () => {
    for (const key of KEYS.slice(0, 50)) {
      const bench = new Bench({ mode: 'D' }, [fault('truncate'), fault('corrupt'), fault('bad-bcc')], key);
      expect(bench.wait(0)).toMatch(/^\/TSC371M6521FE\r\n(\r\n(1\.8\.0\(000123\.4\*kWh\)\r\n)?)?$/);
      expect(bench.fired).toEqual(['truncate']);
    }
  });

  it('disconnect hangs up in mid-frame, and nothing follows', () => {
    const bench = withFault('disconnect').programming();
    const heard = bench.say(R1 + R1) + bench.say(R1);
    expect(R1_ANSWER.slice(0, -2).startsWith(heard)).toBe(true);
    expect(bench.sent.map(({ hangUp }) => hangUp)).toEqual([undefined, undefined, 'close']);
    expect([bench.device.idle, bench.device.complete]).toEqual([true, false]);
    const reset = withFault('disconnect', { reset: true });
    readout(reset);
    expect(reset.sent.at(-1)?.hangUp).toBe('reset');
  });
});

describe('faults of the meter', () => {
  it('refuse resets the connection at the request, and silent says nothing', () => {
    const [refused, silent] = [withFault('refuse'), withFault('silent')];
    expect(refused.say(REQUEST) + silent.say(REQUEST + SELECT_READOUT) + silent.wait(5000)).toBe('');
    expect([refused.sent.map(({ hangUp }) => hangUp), silent.sent]).toEqual([['reset'], []]);
    expect([silent.device.idle, silent.device.complete]).toEqual([true, false]);
  });

  it('nak asks for commands again without running them, and lets a break through', () => {
    const bench = withFault('nak', { times: 2 }).programming();
    expect(bench.say(R1 + R1 + R1)).toBe(NAK + NAK + R1_ANSWER);
    expect(bench.meter.commands).toHaveLength(1);
    const always = withFault('nak').programming();
    expect([always.say(P1 + P1 + BREAK), always.device.idle]).toEqual([NAK + NAK, true]);
  });

  it('error-reply refuses a command without running it', () => {
    const bench = withFault('error-reply').programming();
    expect(bench.say(P1 + command('E2', '0001()'))).toBe(ACK + answer('(ERROR08 BUSY)'));
    expect(bench.meter.commands).toEqual([]);
    expect(withFault('error-reply', { text: 'ERR12' }).programming().say(R1)).toBe(answer('(ERR12)'));
    expect(() => fault('error-reply', { text: 'a)(b' })).toThrow('without ( ) * / ! ?');
  });

  it('wrong-password refuses the right one', () => {
    expect(withFault('wrong-password').programming().say(P1)).toBe(BREAK);
  });

  it('a fault with nothing to act on is not counted', () => {
    const bench = new Bench({}, [fault('nak'), fault('error-reply'), fault('wrong-password')]);
    expect([readout(bench), bench.fired]).toEqual([READOUT, []]);
  });
});

describe('faults that leave the data whole', () => {
  it('latency delays each reply, and the meter waits that much longer for the reader', () => {
    const starts = KEYS.map((key) => {
      const bench = withFault('latency', { delay: '3s', jitter: '1s' }, key);
      bench.say(REQUEST);
      expect(bench.wait(4900) + bench.say(SELECT_PROGRAMMING)).toBe(P0);
      return bench.sent[0]?.startMs ?? NaN;
    });
    expect(starts.every((startMs) => startMs >= 3000 && startMs <= 4000)).toBe(true);
    expect(Math.max(...starts) - Math.min(...starts)).toBeGreaterThan(900);
  });

  it('echo returns what the reader sent, until the session is over', () => {
    const bench = withFault('echo');
    expect([REQUEST, SELECT_READOUT, '\0\0'].map((text) => bench.say(text))).toEqual([
      REQUEST + IDENTIFICATION,
      SELECT_READOUT + READOUT,
      '',
    ]);
  });

  it('noise comes before the identification, and holds nothing that frames a message', () => {
    const heard = withFault('noise', { bytes: 500 }).say(REQUEST + SELECT_READOUT);
    expect(heard.slice(500)).toBe(IDENTIFICATION + READOUT);
    const stray = Buffer.from(heard.slice(0, 500), 'latin1');
    expect(
      stray.some((byte) => '/!()\x01\x02\x03\x04\x06\x15\r\n'.includes(String.fromCharCode(byte & 0x7f))),
    ).toBe(false);
  });

  it('parity shows in bit 7, and when strict is asked of the reader too', () => {
    const start = fromHex('afd453c335');
    expect(withFault('parity').say('/?!\r\n').slice(0, 5)).toBe(start);
    const strict = withFault('parity', { strict: true });
    expect([strict.say('/?!\r\n'), strict.say(fromHex('af3f218d0a')).slice(0, 5)]).toEqual(['', start]);
  });

  it('fragment cuts each message up, with the BCC on its own', () => {
    const bench = withFault('fragment', { pieces: 2, gap: '7ms' });
    bench.say(REQUEST + SELECT_READOUT);
    expect(bench.sent.map(({ bytes, startMs }) => [bytes.toString('latin1'), startMs])).toEqual([
      [IDENTIFICATION.slice(0, -1), 0],
      ['\n', 7],
      [READOUT.slice(0, -1), 7],
      ['\x7e', 14],
    ]);
  });

  it('drip stretches the first bytes of the data', () => {
    const bench = withFault('drip', { bytes: 10, gap: '1s' });
    expect(readout(bench)).toBe(READOUT);
    expect(bench.sent.map(({ bytes }) => bytes.length)).toEqual([18, 10, 17]);
    expect(bench.times.slice(1)).toEqual([
      [0, 10_000],
      [10_000, 10_000],
    ]);
  });
});

describe('all faults', () => {
  const SESSION = [REQUEST, SELECT_PROGRAMMING, P1, R1, NAK, command('R5', 'P.01(;)'), BREAK];
  const plans = fc.record({
    kinds: fc.array(fc.constantFrom(...KINDS), { maxLength: 6 }),
    key: fc.integer(),
    timing: fc.constantFrom('instant' as const, 'standard' as const),
  });
  const play = ({
    kinds,
    key,
    timing,
  }: {
    kinds: LineFaultKind[];
    key: number;
    timing: 'instant' | 'standard';
  }) => {
    const bench = new Bench(
      { timing },
      kinds.map((kind) => fault(kind)),
      key,
    );
    return { bench, replies: SESSION.map((text) => bench.say(text)) };
  };

  it.each(KINDS)('%s fires exactly once in a programming session', (kind) => {
    expect(play({ kinds: [kind], key: 1, timing: 'instant' }).bench.fired).toEqual([kind]);
  });

  it('in any mix, repeat by their key and never let wrong data pass its check', () => {
    const good = [R1_ANSWER, answer(PROFILE), answer('(ERROR08 BUSY)')];
    const property = fc.property(plans, (plan) => {
      const { bench, replies } = play(plan);
      expect(play(plan).replies).toEqual(replies);
      expect(bench.fired.length).toBeLessThanOrEqual(plan.kinds.length);
      for (const reply of replies.slice(3, 6)) {
        const text = Buffer.from(reply, 'latin1').toString('ascii');
        const frame = text.slice(text.lastIndexOf('\x02', text.length - 2));
        const fromMeter =
          frame.startsWith('\x02') && !frame.startsWith('\x02(123') && frame.at(-2) === '\x03';
        if (fromMeter && passes(frame)) expect(good).toContain(frame);
      }
    });
    fc.assert(property, { seed: 61107, numRuns: 1000 });
  });

  it('that spoil the same frame never cancel out', () => {
    const faults = [fault('corrupt'), fault('corrupt'), fault('corrupt'), fault('bad-bcc'), fault('bad-bcc')];
    for (const key of KEYS) {
      expect(passes(readout(new Bench({}, faults, key)))).toBe(false);
      expect(passes(readout(new Bench({}, faults.slice(0, 2), key)))).toBe(false);
    }
  });
});
