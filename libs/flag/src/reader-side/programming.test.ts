import { describe, expect, it } from 'vitest';
import { readLogbook, readProfile, readRegister, setClock, writeRegister } from './operations.js';
import {
  ACK,
  answer,
  block,
  BREAK,
  CHALLENGE,
  command,
  IDENT,
  NAK,
  READOUT,
  spoiled,
} from './testing/messages.js';
import { failureOf, type Part, ScriptedMeter, type Setup } from './testing/scripted-meter.js';

const at = (time: string) => Date.parse(`2026-${time}Z`);
const ENERGY = answer('1.8.0(000123.4*kWh)');
const VALUE = [{ id: '1.8.0', value: '123.4', unit: 'kWh' }];

/** A meter in programming mode; `replies` and `commands()` start after its P0. */
function entered({ replies = [], ...setup }: Setup) {
  const meter = new ScriptedMeter({ ...setup, replies: [IDENT, CHALLENGE, ...replies] });
  meter.run(meter.session.enter());
  return {
    meter,
    commands: () => meter.sent.slice(2),
    read: (id = '1.8.0') => meter.run(readRegister(meter.session, id)),
    profile: (from?: string, to?: string) =>
      meter.run(
        readProfile(meter.session, { fromMs: from ? at(from) : undefined, toMs: to ? at(to) : undefined }),
      ),
  };
}

describe('entering', () => {
  it('sends the bytes that other clients send', () => {
    const { meter, read } = entered({
      password: '00000000',
      replies: [ACK, ENERGY],
      dialect: { readArgument: '1' },
    });
    expect(read()).toEqual(VALUE);
    meter.run(meter.session.leave());
    expect(meter.sent.map((text) => Buffer.from(text).toString('hex')).slice(1)).toEqual([
      '063035310d0a',
      '01503102283030303030303030290361',
      '01523102312e382e30283129036b',
      '0142300371',
    ]);
  });

  it.each([BREAK, answer('(ERROR)')])('does not repeat a password that was refused with %j', (refusal) => {
    const meter = new ScriptedMeter({ password: 'hunter2', replies: [IDENT, CHALLENGE, refusal] });
    const error = failureOf(() => meter.run(meter.session.enter()));
    expect([error.code, meter.sent.length]).toEqual(['password-refused', 3]);
    expect(error.message).not.toContain('hunter2');
  });

  it('repeats a password three times on NAK, and then fails with a code of its own', () => {
    expect(entered({ password: 'x', replies: [NAK, NAK, NAK, ACK] }).commands()).toHaveLength(4);
    const meter = new ScriptedMeter({
      password: 'hunter2',
      replies: [IDENT, CHALLENGE, NAK, NAK, NAK, NAK, ACK],
    });
    const error = failureOf(() => meter.run(meter.session.enter()));
    expect([error.code, meter.sent.length]).toEqual(['password-nak', 6]);
    expect(error.message).not.toContain('hunter2');
  });

  it('uses P2, or no password, as the dialect says', () => {
    const second = entered({ password: 'x', replies: [ACK], dialect: { passwordCommand: 'P2' } });
    expect(second.commands()).toEqual([command('P2', '(x)')]);
    expect(entered({ password: 'x', dialect: { passwordCommand: 'none' } }).commands()).toEqual([]);
  });

  it('explains a readout in place of P0', () => {
    const meter = new ScriptedMeter({ replies: [IDENT, READOUT] });
    expect(failureOf(() => meter.run(meter.session.enter())).message).toContain('reached it too late');
  });

  it('explains a pushed telegram in place of P0', () => {
    const meter = new ScriptedMeter({ replies: [IDENT, '\r\n1.8.0(000123.4*kWh)\r\n!\r\n'] });
    expect(failureOf(() => meter.run(meter.session.enter())).message).toContain('only push readouts');
  });

  it('follows the readout of mode B with a command at 300 Bd', () => {
    const meter = new ScriptedMeter({ serial: true, replies: [`/ABCE2WR\r\n${READOUT}`, ENERGY] });
    meter.run(meter.session.enter());
    expect(meter.run(readRegister(meter.session, '1.8.0'))).toEqual(VALUE);
    expect(meter.log.map(([, what]) => what)).toEqual([300, '/?!\r\n', 9600, 300, '\x01R1\x021.8.0()\x03Z']);
  });

  it('refuses a P0 that names a meter which was given up on', () => {
    const meter = new ScriptedMeter({
      address: '8',
      overdue: ['7'],
      replies: [IDENT, command('P0', '(007)')],
    });
    expect(failureOf(() => meter.run(meter.session.enter())).code).toBe('wrong-meter');
  });
});

describe('commands', () => {
  it('gives an answer without an id the id that was asked for', () => {
    expect(entered({ replies: [answer('(000123.4*kWh)')] }).read()).toEqual(VALUE);
  });

  it('refuses the answer to another question', () => {
    const { read } = entered({ replies: [answer('1-0:1.8.0*255(1*kWh)'), answer('2.8.0(1*kWh)')] });
    expect(read()).toHaveLength(1);
    expect(failureOf(read).code).toBe('unexpected-reply');
  });

  it('repeats a command three times on NAK', () => {
    expect(entered({ replies: [NAK, NAK, NAK, ENERGY] }).read()).toEqual(VALUE);
    const { read, commands } = entered({ replies: [NAK, NAK, NAK, NAK, ENERGY] });
    expect([failureOf(read).code, commands().length]).toEqual(['nak', 4]);
  });

  it('asks three times for a damaged answer again', () => {
    const bad = spoiled(ENERGY);
    const { read, commands } = entered({ replies: [bad, bad, bad, ENERGY, bad, bad, bad, bad] });
    expect([read(), commands().slice(1)]).toEqual([VALUE, [NAK, NAK, NAK]]);
    expect(failureOf(read).code).toBe('bad-check');
  });

  it('joins partial blocks that are cut anywhere, and acknowledges all but the last', () => {
    const replies = [block('1.8.0(0001'), spoiled(block('23.4*k')), block('23.4*k'), answer('Wh)')];
    const { read, commands } = entered({ replies, dialect: { readCommand: 'R3' } });
    expect([read(), commands()]).toEqual([VALUE, [command('R3', '1.8.0()'), ACK, NAK, ACK]]);
  });

  it('drops the echo of every message', () => {
    const replies = [
      `/?!\r\n${IDENT}`,
      `\x06051\r\n${CHALLENGE}`,
      command('P1', '(x)') + ACK,
      command('R1', '1.8.0()') + spoiled(block('1.8.0(')),
      NAK + block('1.8.0('),
      ACK + answer('000123.4*kWh)'),
    ];
    const meter = new ScriptedMeter({ password: 'x', replies });
    meter.run(meter.session.enter());
    expect([meter.run(readRegister(meter.session, '1.8.0')), meter.sent.length]).toEqual([VALUE, 6]);
  });

  it.each(['(ERROR)', '(ERROR BUSY)', 'ERR12', '(ERR12)', '(#0018)', '1.8.0(ER23)', '1.8.0((ER11))'])(
    'reports %s with its text, and keeps the session',
    (reply) => {
      const { read, meter } = entered({ replies: [answer(reply), ENERGY] });
      expect(failureOf(read)).toMatchObject({ code: 'error-reply', reply });
      expect([read(), meter.session.inStep]).toEqual([VALUE, true]);
    },
  );

  it('checks and sends by the additive checksum', () => {
    const replies = [IDENT, '\x01P0\x02(83BC249)\x03\x65', answer('ET0PE(41.5)', 'sum')];
    const meter = new ScriptedMeter({ dialect: { checksum: 'sum' }, replies });
    meter.run(meter.session.enter());
    expect(meter.run(readRegister(meter.session, 'ET0PE'))).toEqual([{ id: 'ET0PE', value: '41.5' }]);
    expect(meter.sent[2]).toBe(command('R1', 'ET0PE()', 'sum'));
  });

  it.each([[[ACK]], [[ACK, 1000, BREAK]]])('suggests R5 after a bare ACK', (parts) => {
    expect(failureOf(entered({ replies: [parts] }).read).message).toMatch(/ACK and no data.*"R5"/);
  });

  it('signs on again after an unasked break, but only once', () => {
    const { read, commands } = entered({ replies: [ENERGY + BREAK, '', IDENT, CHALLENGE, ENERGY] });
    expect([read(), read(), commands()[2]]).toEqual([VALUE, VALUE, '/?!\r\n']);
    expect(failureOf(entered({ replies: [BREAK] }).read).message).toContain('ended the session');
  });

  it('ends an endless run of blocks at 4 MiB', () => {
    const replies = Array<string>(100).fill(block('(1)'.repeat(20_000)));
    expect(failureOf(entered({ replies }).read).code).toBe('too-large');
  });

  it('is not kept waiting by endless ACKs', () => {
    function* acks(): Generator<Part> {
      for (;;) yield* [500, ACK];
    }
    expect(failureOf(entered({ replies: [acks()] }).read).code).toBe('too-slow');
  });

  it('writes, and reports a refusal', () => {
    const { meter, commands } = entered({ replies: [ACK, answer('(DENIED)')] });
    const write = (value: string) => meter.run(writeRegister(meter.session, '0.9.1', value));
    write('120000');
    expect(commands()).toEqual(['\x01W1\x020.9.1(120000)\x03]']);
    expect(failureOf(() => write('120000')).reply).toBe('(DENIED)');
    expect(() => write('1)\x03')).toThrow('cannot be sent');
  });
});

describe('ranges', () => {
  const header = (stamp: string, channel = '(1.29.0)(kWh)', status = '00') =>
    `P.01(${stamp})(${status})(15)(1)${channel}\r\n`;
  const energies = (periods: { values: readonly { value: string }[] }[]) =>
    periods.map(({ values }) => values[0]?.value);

  it.each([
    [{}, 'R5', 'P.01(02603290100;12603290400)'],
    [{ rangeForm: 'utc' }, 'R5', 'P.01(22603290000;22603290200)'],
    [{ rangeForm: 'plain', profileId: 'P.02' }, 'R5', 'P.02(2603290100;2603290400)'],
    [{ profileCommand: 'R6' }, 'R6', 'P.01(02603290100;12603290400;8)'],
    [{ rangeOverlapMs: 7_200_000 }, 'R5', 'P.01(02603282300;12603290600)'],
  ] as const)('are asked for in the form of %j', (dialect, name, dataSet) => {
    const { profile, commands } = entered({ zone: 'Europe/Berlin', dialect, replies: [answer('')] });
    profile('03-29T00:00', '03-29T02:00');
    expect(commands()).toEqual([command(name, dataSet)]);
  });

  it('leave a limit open that two digits cannot name', () => {
    const { meter, commands } = entered({ replies: [answer('P.98(ERROR)')] });
    expect(meter.run(readLogbook(meter.session, { fromMs: 0, toMs: 8e15 }))).toEqual([]);
    expect(commands()).toEqual([command('R5', 'P.98(;)')]);
  });

  it.each(['P.01(ERROR)', '(#0103)', 'P.01()', ''])('are empty on %j', (text) => {
    expect(entered({ replies: [answer(text)] }).profile()).toEqual([]);
  });

  it.each(['(ERROR)', '(ERROR BUSY)', '(LOCKED)'])('are refused, and not empty, on %s', (text) => {
    expect(failureOf(entered({ replies: [answer(text)] }).profile).code).toBe('error-reply');
  });

  it('give nothing of a profile that stops in mid-value', () => {
    const error = failureOf(entered({ replies: [`\x02${header('0260314001500')}(0.100)\r\n(0.2`] }).profile);
    expect([error.code, error.message]).toEqual(['broken-frame', expect.stringContaining('"R6"')]);
  });

  it('go by the stamps that come back', () => {
    const replies = [answer(`${header('0260314000000')}(0.1)\r\n(0.2)\r\n(0.3)\r\n(0.4)\r\n`)];
    expect(energies(entered({ replies }).profile('03-14T00:00', '03-14T00:30'))).toEqual(['0.2', '0.3']);
  });

  it('grow until a register has the reading before it', () => {
    const register = (stamp: string, reading: string) => `${header(stamp, '(1.8.0)(kWh)')}(${reading})\r\n`;
    const last = register('0260314001500', '0010.500');
    const replies = [answer(last), answer(last), answer(register('0260313200000', '0010.100') + last)];
    const { profile, commands } = entered({ replies });
    expect(energies(profile('03-14T00:00'))).toEqual(['0.400']);
    expect(commands()[2]).toBe(command('R5', 'P.01(02603130000;)'));
  });

  it('grow to tell a second pass of the clock from a repeated line', () => {
    const pass = `${header('0260314003000')}(0.6)\r\n`;
    const setBack = `${header('0260314005000', undefined, '24')}(0.2)\r\n`;
    const range = ['03-14T00:15', '03-14T00:30'] as const;
    const passedTwice = entered({ replies: [answer(pass + pass), answer(pass + setBack + pass)] });
    expect(energies(passedTwice.profile(...range))).toEqual(['1.2']);
    expect(
      energies(entered({ replies: [answer(pass + pass), answer(pass + pass)] }).profile(...range)),
    ).toEqual(['0.6']);
  });
});

describe('the clock', () => {
  it.each([
    ['vdew', [command('W5', '0.9.1(1143000)(secret)'), command('W5', '0.9.2(1260701)(secret)')]],
    ['formatted', [command('W2', 'C000(260701143000)')]],
    ['plain', [command('W1', '0.9.1(143000)'), command('W1', '0.9.2(260701)')]],
    ['separated', [command('W1', '0.9.1(14:30:00)'), command('W1', '0.9.2(26-07-01)')]],
  ] as const)('is set in the %s form', (clockForm, expected) => {
    const setup = {
      zone: 'Europe/Berlin',
      password: 'secret',
      dialect: { clockForm },
      replies: [ACK, ACK, ACK],
    };
    const { meter, commands } = entered(setup);
    meter.run(setClock(meter.session, () => at('07-01T12:30:00')));
    expect(commands().slice(1)).toEqual(expected);
  });

  it('gets the new date if midnight passes between the two writes', () => {
    const { meter, commands } = entered({ replies: [[2000, ACK], ACK] });
    meter.run(setClock(meter.session, () => at('07-01T23:59:59') + meter.nowMs));
    expect(commands()[1]).toBe(command('W5', '0.9.2(0260702)(00000000)'));
  });
});
