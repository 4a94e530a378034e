import { describe, expect, it } from 'vitest';
import {
  ACK,
  answer,
  BREAK,
  DSMR,
  IDENT,
  READOUT,
  READOUT_VALUES,
  readout,
  spoiled,
  withParity,
} from './testing/messages.js';
import { failureOf, HANG_UP, type Part, ScriptedMeter, type Setup } from './testing/scripted-meter.js';

function read(setup: Setup) {
  const meter = new ScriptedMeter(setup);
  return { ...meter.run(meter.session.readout()), meter };
}

function fail(setup: Setup) {
  const meter = new ScriptedMeter(setup);
  return Object.assign(
    failureOf(() => meter.run(meter.session.readout())),
    { meter },
  );
}

function* forEver(first: string, ...again: Part[]): Generator<Part> {
  yield first;
  for (;;) yield* again;
}

describe('modes', () => {
  it('reads mode C with the bytes of the standard', () => {
    const { meter, ...result } = read({ address: '12345678', replies: [IDENT, READOUT] });
    expect(meter.sent).toEqual(['/?12345678!\r\n', '\x06050\r\n']);
    expect(result).toEqual({ identification: '/ABC5Bench-7', check: 'ok', values: READOUT_VALUES });
    expect(meter.nowMs).toBe(0);
  });

  it('sends no option select in mode A, and stays at 300 Bd', () => {
    const { meter, values } = read({ serial: true, replies: [`/ABC Old\r\n${READOUT}`] });
    expect(meter.log.map(([, what]) => what)).toEqual([300, '/?!\r\n']);
    expect(values).toEqual(READOUT_VALUES);
  });

  it('follows a mode B meter to its rate during its pause', () => {
    const { meter } = read({ serial: true, replies: [[1000, '/ABCC2WR\r\n', 200, READOUT]] });
    expect(meter.log.slice(1)).toEqual([
      [200, '/?!\r\n'],
      [1250, 2400],
    ]);
  });

  it('listens in mode D, and joins at the next telegram', () => {
    const pushes = ['7.0(0.2*kW)\r\n!\r\n', 10_000, '/ABC3Push\r\n\r\n1.8.0(000123.4*kWh)!\r\n'];
    const { meter, check, values } = read({
      serial: true,
      pushes,
      dialect: { mode: 'D', allowUnchecked: true },
    });
    expect(meter.log).toEqual([[0, 2400]]);
    expect([check, values]).toEqual(['none', READOUT_VALUES]);
  });

  it('names its meter to a gateway with several in mode D', () => {
    const { meter, check } = read({ address: '7', replies: [DSMR], dialect: { mode: 'D' } });
    expect([meter.sent, check]).toEqual([['/?7!\r\n'], 'ok']);
  });

  it("passes over other meters' telegrams on a serial line in mode D", () => {
    const from = (...addresses: string[]): Setup => ({
      serial: true,
      address: '8',
      pushes: addresses.map((address) => `/ABC3Push\r\n\r\n0.0.0(${address})\r\n!\r\n`),
      dialect: { mode: 'D', allowUnchecked: true },
    });
    expect(read(from('7', '8')).values).toMatchObject([{ id: '0.0.0', value: '8' }]);
    expect(fail(from('7', '7', '7', '7')).code).toBe('wrong-meter');
  });

  it('answers a mode E meter with an ordinary option select', () => {
    expect(read({ replies: ['/ABC4\\2Twin\r\n', READOUT] }).meter.sent[1]).toBe('\x06040\r\n');
  });
});

describe('the baud switch', () => {
  it('waits for the reaction time, and then for the 200 ms of the option select', () => {
    const { meter } = read({
      serial: true,
      replies: [
        [800, IDENT],
        [500, READOUT],
      ],
    });
    expect(meter.log.slice(2)).toEqual([
      [1200, '\x06050\r\n'],
      [1450, 9600],
    ]);
  });

  it('is over before a 20 ms meter speaks', () => {
    const { meter, identification } = read({
      serial: true,
      replies: [
        [800, '/ABc5Quick\r\n'],
        [220, READOUT],
      ],
    });
    expect(meter.log.slice(2)).toEqual([
      [1020, '\x06050\r\n'],
      [1225, 9600],
    ]);
    expect(identification).toBe('/ABc5Quick');
  });

  it.each([
    ['a fixed rate', IDENT, { fixedRate: true }, '\x06000\r\n', [300]],
    ['a reserved Z', '/ABC9Odd\r\n', {}, '\x06000\r\n', [300]],
    ['a port fixed at 9600 Bd', IDENT, { fixedRate: true, baud: 9600 }, '\x06050\r\n', [9600]],
  ])('is left out for %s', (_, ident, dialect, option, rates) => {
    const { meter } = read({ serial: true, dialect, replies: [ident, READOUT] });
    expect(meter.sent[1]).toBe(option);
    expect(meter.log.map(([, what]) => what).filter(Number.isInteger)).toEqual(rates);
  });

  it.each([
    ['silence', ''],
    ['garbage', 'x\x00\x00xx\x7f\x00x'],
    ['garbage that looks like a frame', '\x00\x02x\x00x\x03x'],
    ['a lost STX', `x${READOUT.slice(1)}`],
  ])('falls back to 300 Bd after %s', (_, first) => {
    const { meter, values } = read({ replies: [IDENT, first, '', IDENT, READOUT] });
    expect(meter.sent).toEqual(['/?!\r\n', '\x06050\r\n', BREAK, '/?!\r\n', '\x06000\r\n']);
    expect(values).toEqual(READOUT_VALUES);
    expect(meter.warnings).toEqual([expect.stringContaining('fixedRate')]);
  });

  it('reports the first failure if the second attempt gets no reply', () => {
    const { code, message } = fail({ replies: [IDENT] });
    expect([code, message]).toEqual(['timeout', expect.stringContaining('fixedRate')]);
  });
});

describe('dialects', () => {
  it('reads through an 8N1 bridge, and adds parity when told to', () => {
    const replies = [withParity(IDENT), withParity(READOUT)];
    expect(read({ replies }).values).toEqual(READOUT_VALUES);
    const { meter } = read({ replies, dialect: { parityBit: true } });
    expect(meter.sent).toEqual(['\xaf\x3f\x21\x8d\x0a', '\x06\x30\x35\x30\x8d\x0a']);
  });

  it('takes an additive checksum only when told to, and suggests it', () => {
    const replies = [IDENT, readout('1.8.0(000123,4*kWh)', 'sum')];
    expect(read({ replies, dialect: { checksum: 'sum' } }).values).toEqual(READOUT_VALUES);
    expect(fail({ replies }).message).toContain('set the dialect\'s checksum to "sum"');
  });

  it("sends a maker's own request and options", () => {
    const dialect = { request: '#', protocolOption: '2', readoutOption: 6 };
    expect(read({ dialect, replies: [IDENT, READOUT] }).meter.sent).toEqual(['/#!\r\n', '\x06256\r\n']);
  });

  it('wakes a battery meter with NULs and a pause', () => {
    const { meter } = read({ dialect: { wakeUp: 'normal', wakeUpNuls: 39 }, replies: ['', IDENT, READOUT] });
    expect(meter.log.slice(0, 2)).toEqual([
      [0, '\0'.repeat(39)],
      [1300 + 1600, '/?!\r\n'],
    ]);
  });

  it('takes nothing that came during the wake-up for the answer', () => {
    const { meter } = read({ dialect: { wakeUp: 'normal' }, replies: [[1000, DSMR], IDENT, READOUT] });
    expect(meter.session.identification).toBe('/ABC5Bench-7');
  });

  it('repeats the bursts of a fast wake-up until the ACK, and ends with B1', () => {
    const { meter } = read({ dialect: { wakeUp: 'fast' }, replies: ['', ACK, IDENT, READOUT] });
    meter.run(meter.session.leave());
    expect(meter.sent).toEqual(['\0'.repeat(15), '\0'.repeat(15), '/?!\r\n', '\x06050\r\n', '\x01B1\x03p']);
    expect(fail({ dialect: { wakeUp: 'fast' } }).code).toBe('no-reply');
  });

  it('suggests a collision when garbage answers an empty address', () => {
    expect(fail({ replies: ['\x7f#k\x10~'] }).message).toContain('several meters answer');
  });

  it('passes an odd address through, and waits as long as the link needs', () => {
    const setup = { address: '417.20931', replies: [[6000, IDENT], READOUT] };
    expect(read({ ...setup, dialect: { timeoutMs: 8000 } }).meter.sent[0]).toBe('/?417.20931!\r\n');
    expect(fail(setup).message).toMatch(/no reply from meter "417.20931" within 4s.*timeoutMs/);
  });

  it.each([{ address: '1!\r\n/?2' }, { address: '1'.repeat(33) }, { password: 'a)(b' }])(
    'refuses %j, which would break out of its message',
    (target) => expect(() => new ScriptedMeter(target)).toThrow(/cannot be sent/),
  );
});

describe('a line that adds bytes', () => {
  it.each([
    ['echo', [`/?!\r\n${IDENT}`, `\x06050\r\n${READOUT}`]],
    ['noise and echo', [`\x7f\x7f\x7f/?!\r\n\x7f${IDENT}`, `\x06050\r\n\x7f${READOUT}`]],
    ["a gateway's greeting", [`Port 3/4 ready!\r\n${IDENT}`, READOUT]],
    ['the end of an earlier readout', [`0.3.0(500*imp/KWh)\r\nC.1(/ABCD1)\r\n!\r\n\x03/${IDENT}`, READOUT]],
    ['a stray STX', [IDENT, `\x02\x00\x7f${READOUT}`]],
    ['a trailer', [IDENT, `${READOUT}OK 0117\r\n`]],
  ])('skips %s', (_, replies) => {
    expect(read({ replies })).toMatchObject({ identification: '/ABC5Bench-7', values: READOUT_VALUES });
  });

  it('drops a cut-off telegram that runs into the next', () => {
    const pushes = [`/XYZ5Porch-1\r\n\r\n1-0:1.8.1(0004\x7f\x00~${DSMR}`];
    const { check, values } = read({ pushes, dialect: { mode: 'D' } });
    expect([check, values.length]).toEqual(['ok', 3]);
  });

  it('drops the echo before a readout that has no STX', () => {
    const replies = [IDENT, '\x06050\r\n1.8.0(000123.4*kWh)\r\n!\r\n'];
    expect(read({ replies, dialect: { allowUnchecked: true } }).values).toEqual(READOUT_VALUES);
  });

  it('takes a BCC that looks like a control character', () => {
    const letters = Array.from({ length: 63 }, (_, i) => String.fromCharCode(0x40 + i));
    const frames = letters.flatMap((letter) =>
      ['', '0', '1', '@', 'A'].map((more) => readout(`C.1(${letter}${more})`)),
    );
    const byBcc = new Map(frames.map((frame) => [frame.at(-1), frame]));
    expect(byBcc.size).toBe(128);
    for (const frame of byBcc.values()) expect(read({ replies: [IDENT, frame] }).check).toBe('ok');
  });
});

describe('checks', () => {
  const lenient = { allowUnchecked: true, fixedRate: true };

  it('refuses an unchecked readout unless the dialect allows it', () => {
    const replies = [IDENT, '1.8.0(000123.4*kWh)\r\n!\r\n'];
    expect(fail({ replies })).toMatchObject({ code: 'unchecked', rejected: { check: 'none' } });
    expect(read({ replies, dialect: lenient })).toMatchObject({ check: 'none', values: READOUT_VALUES });
  });

  it.each([
    ['a wrong BCC', [spoiled(READOUT)], 'bad-check'],
    ['a changed digit', [READOUT.replace('123', '128')], 'bad-check'],
    ['a lost ETX', [READOUT.slice(0, -2)], 'broken-frame'],
    ['a lost BCC', [READOUT.slice(0, -1)], 'broken-frame'],
    ['a damaged STX', [`x${READOUT.slice(1, -2)}`, 100, READOUT.slice(-2)], 'broken-frame'],
    ['an early ETX whose next byte fits', [answer('1.8.0(1)')], 'broken-frame'],
    ['unframed data that stops', ['1.8.0(000123.4*kWh)\r\n2.8'], 'broken-frame'],
    ['a closed connection', [READOUT.slice(0, -2), HANG_UP], 'disconnected'],
  ] as [string, Part[], string][])('never takes %s for unchecked', (_, parts, code) => {
    const error = fail({ replies: [IDENT, parts], dialect: lenient });
    expect([error.code, error.rejected?.check]).toEqual([code, 'bad']);
    expect(error.meter.session.inStep).toBe(false);
  });

  it('checks the CRC of DSMR, and tells a missing one from a wrong one', () => {
    const push = (telegram: string) => ({ pushes: [telegram], dialect: { ...lenient, mode: 'D' as const } });
    expect(read(push(DSMR)).check).toBe('ok');
    expect(read(push(DSMR.replace(/!..../, '!'))).check).toBe('none');
    expect(read(push(DSMR.replace(/!..../, '!0000'))).check).toBe('none');
    expect(fail(push(DSMR.replace('481', '431'))).message).toContain('failed its CRC');
    expect(fail(push(DSMR.replace(/!./, '!x'))).code).toBe('bad-check');
  });
});

describe('late bytes of a meter that was given up on', () => {
  const of = (address: string) => readout(`0.0.0(${address})\r\n1.8.0(1*kWh)\r\n`);

  it('are refused when they name it', () => {
    expect(fail({ address: '8', overdue: ['7'], replies: [IDENT, of('0007')] }).code).toBe('wrong-meter');
  });

  it('are refused when two meters identify themselves', () => {
    expect(fail({ address: '8', overdue: ['7'], replies: [IDENT, IDENT + READOUT] }).code).toBe(
      'wrong-meter',
    );
  });

  it.each(['7', 'other'])('do not stop its own next readout, or one numbered %s', (name) => {
    expect(read({ address: '7', overdue: ['7'], replies: [IDENT, of(name)] }).check).toBe('ok');
  });
});

describe('limits', () => {
  it('times gaps and not totals: five minutes at 300 Bd are fine', () => {
    const frame = readout('1.8.0*01(0008048.375*kWh)\r\n'.repeat(350));
    const paced = [...frame.matchAll(/.{1,30}/gs)].flatMap(([second]) => [1000, second]);
    const { meter, values } = read({ replies: [IDENT, paced] });
    expect([values.length, meter.nowMs]).toEqual([350, 316_000]);
  });

  it('ends a frame at 4 MiB', () => {
    expect(fail({ replies: [IDENT, forEver('\x02', '1.8.0(1)\r\n'.repeat(5000))] }).code).toBe('too-large');
    // An even number of equal characters leaves the BCC as it is.
    const largest = readout('C.1()').replace('(', `(${'a'.repeat(4 * 2 ** 20 - 20)}`);
    expect(read({ replies: [IDENT, largest] }).check).toBe('ok');
  });

  it.each([
    ['before the identification', [forEver('x', 10, 'x')], 21_000],
    ['inside a frame', [IDENT, forEver('\x02', 1000, '1')], 23_000],
    ['ten times a second', [IDENT, forEver('\x02', 100, '1')], 41_000],
    ['at the pace of a real line', [IDENT, forEver('\x02', 1000, '1'.repeat(30))], 902_000],
    ['identifications', [IDENT, forEver('', 1000, IDENT)], 70_000],
  ])('gives up on a peer that drips for ever: %s', (_, replies, withinMs) => {
    const { code, meter } = fail({ replies });
    expect(code).toBe('too-slow');
    expect(meter.nowMs).toBeLessThan(withinMs);
  });
});
