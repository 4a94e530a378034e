/** Sign-on, option select, readout, the timers and the other modes. */
import { describe, expect, it } from 'vitest';
import { lineSettingsSchema } from './settings.js';
import { Bench } from './testing/bench.js';
import {
  ACK,
  BREAK,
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
} from './testing/messages.js';

describe('a request', () => {
  it.each(['12345678', '', '0012345678', '12345678'.padStart(32, '0')])('for "%s" is answered', (address) => {
    expect(new Bench().say(`/?${address}!\r\n`)).toBe(IDENTIFICATION);
  });

  it.each([
    ['another address', '/?12345679!\r\n'],
    ['the start of the address', '/?1234567!\r\n'],
    ['a longer address', '/?123456780!\r\n'],
    ['all zeros, which is no broadcast', '/?00000000!\r\n'],
    ['a space before the address', '/? 12345678!\r\n'],
    ['33 characters', `/?${'12345678'.padStart(33, '0')}!\r\n`],
    ['no question mark', '/2!\r\n'],
    ['no CR', '/?!\n'],
    ['no end mark', '/?12345678\r\n'],
  ])('with %s is not', (_, request) => {
    const bench = new Bench();
    expect(bench.say(request) + bench.wait(5000)).toBe('');
    expect(bench.say(REQUEST)).toBe(IDENTIFICATION);
  });

  it('may carry parity in bit 7', () => {
    expect(new Bench().say(fromHex('af3f218d0a063035308d0a'))).toBe(IDENTIFICATION + READOUT);
  });

  it('is forgotten after a gap of 1.5 s', () => {
    const bench = new Bench();
    expect([bench.say('/?123'), bench.wait(1499), bench.say('45678!\r\n')].join('')).toBe(IDENTIFICATION);
    bench.say(SELECT_READOUT);
    expect([bench.say('/?123'), bench.wait(1500), bench.say('45678!\r\n')].join('')).toBe('');
  });

  it('starts afresh in any state, without the password of the session before', () => {
    const bench = new Bench().programming();
    bench.say(`${P1}\x01R1\x021.8`);
    expect(bench.say(REQUEST + REQUEST + SELECT_PROGRAMMING + R1)).toBe(
      IDENTIFICATION + IDENTIFICATION + P0 + R1_ANSWER,
    );
    expect(bench.meter.commands.map(({ authorised }) => authorised)).toEqual([false]);
  });

  it('for another meter ends the session', () => {
    const bench = new Bench().programming();
    expect(bench.say(`/?1!\r\n${R1}`)).toBe('');
    expect(bench.device.idle).toBe(true);
  });
});

describe('an option select', () => {
  const select = (option: string, line = {}) => {
    const bench = new Bench(line);
    bench.say(REQUEST);
    return [bench.say(`\x06${option}\r\n`), bench.bauds[1]];
  };

  it.each([
    ['050', READOUT, 9600],
    ['051', P0, 9600],
    ['000', READOUT, 300],
    ['001', P0, 300],
    ['060', READOUT, 300],
    ['061', READOUT, 300],
    ['091', READOUT, 300],
    ['0E1', READOUT, 300],
    ['252', READOUT, 300],
    ['151', READOUT, 300],
    ['056', READOUT, 300],
    ['05', READOUT, 300],
    ['0511', READOUT, 300],
  ])('of %s is followed as the standard says', (option, reply, baud) => {
    expect(select(option)).toEqual([reply, baud]);
    expect(select(option, { strictBaud: true })).toEqual([reply, baud]);
  });

  it('may name a lower rate, or 9600 Bd whatever was offered, unless the line is strict', () => {
    expect(select('041')).toEqual([P0, 4800]);
    expect(select('051', { baud: 2400 })).toEqual([P0, 2400]);
    expect(select('041', { strictBaud: true })).toEqual([READOUT, 300]);
    expect(select('050', { baud: 2400, strictBaud: true })).toEqual([READOUT, 300]);
  });

  it('that does not come in 2 s gives a readout at 300 Bd, and is then ignored', () => {
    const bench = new Bench();
    bench.say(REQUEST);
    expect([bench.wait(1999), bench.wait(1), bench.say(SELECT_PROGRAMMING)]).toEqual(['', READOUT, '']);
    expect(bench.bauds).toEqual([300, 300]);
  });

  it('may finish late if it began in time, but not stop halfway', () => {
    const bench = new Bench();
    bench.say(REQUEST);
    expect([bench.wait(1900), bench.say('\x0605'), bench.wait(1400), bench.say('1\r\n')].join('')).toBe(P0);
    bench.say(`${REQUEST}\x0605`);
    expect([bench.wait(1499), bench.wait(1)]).toEqual(['', READOUT]);
  });

  it('cannot be put off for ever by a dripping reader', () => {
    const bench = new Bench();
    bench.say(REQUEST);
    const heard = Array.from({ length: 10 }, () => bench.say('\x01') + bench.wait(1000));
    expect(heard.join('')).toBe(READOUT);
  });

  it('may give way to a break', () => {
    const bench = new Bench();
    expect(bench.say(REQUEST + BREAK) + bench.wait(5000)).toBe(IDENTIFICATION);
    expect(bench.device.idle).toBe(true);
  });
});

describe('a readout', () => {
  it('leaves the meter idle, with no timer', () => {
    const { device } = new Bench();
    device.receive(Buffer.from(REQUEST), 0);
    expect([device.idle, device.complete]).toEqual([false, false]);
    device.receive(Buffer.from(SELECT_READOUT), 0);
    expect([device.idle, device.complete, device.deadlineMs]).toEqual([true, true, undefined]);
  });

  it('is repeated unchanged on a prompt NAK, but not on a late one', () => {
    const bench = new Bench();
    bench.say(REQUEST + SELECT_READOUT);
    bench.meter.lines = '';
    expect([bench.wait(1500), bench.say(NAK), bench.wait(2001), bench.say(NAK)]).toEqual([
      '',
      READOUT,
      '',
      '',
    ]);
  });
});

describe('standard timing', () => {
  it('gives each character ten bits, and each reply 200 ms', () => {
    const bench = new Bench({ timing: 'standard' });
    bench.say(REQUEST);
    bench.wait(1500);
    bench.say(SELECT_READOUT);
    // 13 characters at 300 Bd take 433 ms, 18 take 600 and 6 take 200; 27 at 9600 Bd take 28.
    expect(bench.times).toEqual([
      [633, 1233],
      [1900, 1928],
    ]);
  });

  it('lets pipelined messages take their turns', () => {
    const bench = new Bench({ timing: 'standard', reaction: '20ms' });
    bench.say(`/?!\r\n${SELECT_PROGRAMMING}${P1}`);
    // The request takes 167 ms. P0 and P1 are 16 characters each, or 17 ms.
    expect(bench.times).toEqual([
      [187, 787],
      [1007, 1023],
      [1060, 1061],
    ]);
  });

  it('does not count twice the time that a slow request has really taken', () => {
    const bench = new Bench({ timing: 'standard' });
    for (const char of REQUEST) bench.say(char + bench.wait(40));
    expect(bench.times).toEqual([[720, 1320]]);
  });

  it('waits for the option select from the end of the identification', () => {
    const bench = new Bench({ timing: 'standard' });
    bench.say(REQUEST);
    bench.wait(10_000);
    expect(bench.times[1]).toEqual([3233, 4133]);
  });

  it('runs a line with a fixed rate at that rate throughout', () => {
    const bench = new Bench({ timing: 'standard', fixedBaud: true });
    bench.say(`${REQUEST}\x06000\r\n`);
    expect(bench.bauds).toEqual([9600, 9600]);
    expect(bench.times[0]).toEqual([214, 232]);
  });
});

describe('a meter short of power', () => {
  it('offers only 300 Bd on its battery', () => {
    const bench = new Bench();
    bench.meter.port = 'slow';
    expect(bench.say(REQUEST + SELECT_PROGRAMMING)).toBe(`/TSC0\\@71M6521FE\r\n${P0}`);
    expect(bench.bauds).toEqual([300, 300]);
  });

  it('says nothing when off, and has forgotten its session when power is back', () => {
    const bench = new Bench().programming();
    bench.meter.port = 'off';
    expect(bench.say(R1 + REQUEST)).toBe('');
    bench.meter.port = 'on';
    expect([bench.say(R1), bench.device.complete, bench.say(REQUEST)]).toEqual(['', false, IDENTIFICATION]);
    bench.meter.port = 'off';
    expect(bench.wait(5000)).toBe('');
  });
});

describe('modes A, B and D', () => {
  it('A sends its readout straight after the identification, at 300 Bd', () => {
    const bench = new Bench({ mode: 'A', timing: 'standard' });
    expect(bench.say(REQUEST)).toBe(`/TSC 71M6521FE\r\n${READOUT}`);
    expect(bench.times).toEqual([
      [633, 1167],
      [1167, 2067],
    ]);
  });

  it('B pauses and switches, and then takes commands at 300 Bd', () => {
    const bench = new Bench({ mode: 'B', baud: 4800, timing: 'standard' });
    expect(bench.say(REQUEST)).toBe(`/TSCD71M6521FE\r\n${READOUT}`);
    expect(bench.times[1]).toEqual([1367, 1423]);
    expect(bench.say(P1 + R1 + BREAK)).toBe(ACK + R1_ANSWER);
    expect(bench.bauds).toEqual([300, 4800, 300, 300]);
    expect([bench.device.idle, bench.device.complete]).toEqual([true, true]);
  });

  it('A ignores an option select, and takes no command once the line has been quiet', () => {
    const bench = new Bench({ mode: 'A' });
    bench.say(REQUEST);
    expect(bench.say(SELECT_READOUT) + bench.wait(2000) + bench.say(R1)).toBe('');
    expect([bench.device.idle, bench.device.complete]).toEqual([true, true]);
  });

  it('D pushes an unchecked telegram at 2400 Bd, by itself or when its address is called', () => {
    const telegram = '/TSC371M6521FE\r\n\r\n1.8.0(000123.4*kWh)\r\n!\r\n';
    const bench = new Bench({ mode: 'D', pushEvery: '5s' });
    expect([bench.wait(4999), bench.wait(1)]).toEqual([telegram, telegram]);
    expect([bench.say(`/?1!\r\n${R1}${NAK}`), bench.say(REQUEST)]).toEqual(['', telegram]);
    expect(bench.bauds).toEqual([2400, 2400, 2400]);
    bench.meter.port = 'off';
    expect(bench.wait(20_000)).toBe('');
  });
});

describe('line settings', () => {
  it.each([
    [{ baud: 9601 }, 'expected one of 300, 600, 1200, 2400, 4800, 9600, 19200'],
    [{ mode: 'B', baud: 300 }, 'mode B cannot offer 300 Bd; use mode A, or a higher rate'],
    [{ reaction: '2s' }, 'expected a duration from 20ms to 1500ms'],
  ])('refuse %o', (line, message) => {
    expect(lineSettingsSchema.safeParse(line).error?.issues[0]?.message).toBe(message);
  });
});
