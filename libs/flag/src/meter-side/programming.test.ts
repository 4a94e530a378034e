/** Programming mode: passwords, commands, partial blocks, repeats and limits. */
import { describe, expect, it } from 'vitest';
import { Bench } from './testing/bench.js';
import { PROFILE } from './testing/fake-meter.js';
import { ACK, answer, BREAK, checked, command, NAK, P0, P1, R1, R1_ANSWER } from './testing/messages.js';

const open = (line = {}) => new Bench(line).programming();
const BAD_CHECK = '\x01R1\x021.8.0()\x03\x5b';

describe('passwords', () => {
  it('are needed for a write, and P1 gives one for the session', () => {
    const bench = open();
    const write = command('W1', '0.9.1(120000)');
    expect([bench.say(write), bench.say(P1), bench.say(write)]).toEqual(['\x02(ERROR)\x03\x5a', ACK, ACK]);
  });

  it('in W5 hold for that command alone, and do not reach the meter', () => {
    const bench = open();
    expect(bench.say('\x01W5\x020.9.1(0143000)(00000000)\x03\x6d')).toBe(ACK);
    bench.say(command('W5', '0.9.2(0260314)()') + command('E2', '0001()'));
    expect(bench.meter.commands).toEqual([
      { action: 'write', id: '0.9.1', args: ['0143000'], authorised: true },
      { action: 'write', id: '0.9.2', args: ['0260314'], authorised: false },
      { action: 'execute', id: '0001', args: [''], authorised: false },
    ]);
  });

  it.each([command('P1', '(1)'), command('P1', '()'), P1 + command('W5', '0.9.1(0143000)(1)')])(
    'that are wrong draw a break (%#)',
    (commands) => {
      const bench = open();
      expect(bench.say(commands + R1).replace(ACK, '')).toBe(BREAK);
      expect([bench.device.idle, bench.device.complete, bench.meter.commands]).toEqual([true, false, []]);
    },
  );
});

describe('commands', () => {
  it('R1 and R5 are answered in one frame, however long', () => {
    expect(open().say(R1)).toBe(R1_ANSWER);
    expect(open().say('\x01R5\x02P.01(;)\x03\x23')).toBe(answer(PROFILE));
  });

  it.each([
    command('R2', 'C000()'),
    command('P2', '(1)'),
    command('X9', '()'),
    checked('\x01W3\x021(1)\x04'),
  ])('that the meter lacks draw an error message, and the session goes on (%#)', (frame) => {
    expect(open().say(frame + R1)).toBe(answer('(ERROR05 UNKNOWN COMMAND)') + R1_ANSWER);
  });

  it('draw error messages that are short and free of delimiters', () => {
    const reply = open().say(command('R1', `a/b!c*${'x'.repeat(40)}()`));
    expect(reply).toBe(answer(`(ERROR a b c ${'x'.repeat(20)})`));
  });

  it.each([
    ['a wrong check', BAD_CHECK],
    ['no STX', checked('\x01R11.8.0()\x03')],
    ['no brackets', command('R1', '1.8.0')],
    ['an open bracket', command('R1', '1.8.0(')],
    ['a control character', command('R1', '1.8\x000()')],
    ['a lower-case name', command('r1', '1.8.0()')],
    ['nothing in it', '\x01\x03\x03'],
  ])('with %s draw a NAK, and are not run', (_, frame) => {
    const bench = open();
    expect(bench.say(frame + R1)).toBe(NAK + R1_ANSWER);
    expect(bench.meter.commands).toHaveLength(1);
  });

  it('may have any character as their check', () => {
    const frames = new Map<string, string>();
    for (let a = 0x30; a < 0x7f; a++) {
      for (const b of '0Apz') {
        const frame = command('R1', `1.8.0(${String.fromCharCode(a)}${b})`);
        frames.set(frame.slice(-1), frame);
      }
    }
    expect(frames.size).toBe(128);
    const bench = open();
    for (const frame of frames.values()) expect(bench.say(frame)).toBe(R1_ANSWER);
  });

  it('B0 ends the session in silence, and B1 with an ACK', () => {
    for (const [frame, reply] of [
      [BREAK, ''],
      ['\x01B1\x03\x70', ACK],
    ] as const) {
      const bench = open();
      expect([bench.say(frame + R1), bench.device.idle, bench.device.complete]).toEqual([reply, true, true]);
    }
  });
});

describe('partial blocks', () => {
  function fetchBlocks(bench: Bench, frame: string): string[] {
    const blocks = [bench.say(frame)];
    while (blocks.at(-1)?.at(-2) === '\x04') blocks.push(bench.say(ACK));
    return blocks;
  }

  it.each(['R3', 'R6'])('of %s hold whole lines, up to the block size, and add up to the answer', (name) => {
    const bench = open();
    const blocks = fetchBlocks(bench, command(name, 'P.01(;)'));
    // A header of 45 bytes and 200 lines of 9: 51 lines fit after the header, and 56 in each further block.
    expect(blocks.map((block) => block.length - 3)).toEqual([504, 504, 504, 333]);
    expect(blocks.map((block) => checked(block.slice(0, -1)))).toEqual(blocks);
    expect(blocks.map((block) => block.slice(1, -2)).join('')).toBe(PROFILE);
    expect(bench.say(ACK)).toBe('');
  });

  it('hold the number of lines that the range asks for', () => {
    const bench = open();
    const blocks = fetchBlocks(bench, command('R6', 'P.01(02603140000;;8)'));
    expect(blocks.map((block) => block.split('\n').length - 1)).toEqual([...Array<number>(25).fill(8), 1]);
    expect(bench.meter.commands[0]?.args).toEqual(['02603140000;']);
  });

  it('are each repeated on a NAK, the last one too', () => {
    const bench = open({ blockBytes: 1000 });
    const [first, again, last, lastAgain] = [command('R6', 'P.01(;)'), NAK, ACK, NAK].map((text) =>
      bench.say(text),
    );
    expect([first?.at(-2), last?.at(-2), again, lastAgain]).toEqual(['\x04', '\x03', first, last]);
  });

  it('are abandoned for a new command', () => {
    const bench = open();
    bench.say(command('R6', 'P.01(;)'));
    expect(bench.say(R1 + ACK)).toBe(R1_ANSWER);
  });

  it('are one ordinary frame when the answer is short', () => {
    expect(open().say(command('R3', '1.8.0()'))).toBe(R1_ANSWER);
  });
});

describe('repeats', () => {
  it('of a reply stop after three, with a break', () => {
    expect(open().say(NAK.repeat(10))).toBe(P0 + P0 + P0 + BREAK);
  });

  it('are counted for each reply anew, and do not run the command again', () => {
    const bench = open();
    expect(bench.say((R1 + NAK.repeat(3)).repeat(2))).toBe(R1_ANSWER.repeat(8));
    expect(bench.meter.commands).toHaveLength(2);
  });

  it('of a faulty command stop after three, with a break', () => {
    expect(open().say(BAD_CHECK.repeat(4) + R1 + BAD_CHECK.repeat(9))).toBe(
      NAK.repeat(4) + R1_ANSWER + NAK.repeat(4) + BREAK,
    );
  });
});

describe('timers and limits', () => {
  it('a command that stops for 1.5 s draws a NAK', () => {
    const bench = open();
    expect([bench.say(R1.slice(0, -1)), bench.wait(1499), bench.wait(1)]).toEqual(['', '', NAK]);
    expect(bench.say(R1)).toBe(R1_ANSWER);
  });

  it('90 s without a command end the session', () => {
    const bench = open();
    expect(bench.wait(89_999) + bench.say(R1)).toBe(R1_ANSWER);
    expect(bench.wait(90_000) + bench.say(R1)).toBe('');
    expect([bench.device.idle, bench.device.complete]).toEqual([true, false]);
  });

  it.each(['x', '\x00', ACK])('stray bytes do not keep it alive (%#)', (char) => {
    const bench = open();
    for (let second = 0; second < 90; second++) bench.say(char + bench.wait(1000));
    expect(bench.device.idle).toBe(true);
  });

  it.each(['x', '\x01'])('a command that drips for ever ends it with an error and a break (%#)', (char) => {
    const bench = open();
    const heard = [
      bench.say('\x01R1\x02'),
      ...Array.from({ length: 99 }, () => bench.wait(1000) + bench.say(char)),
    ];
    expect(heard.join('')).toBe(answer('(ERROR07 COMMAND TOO SLOW)') + BREAK);
  });

  it('a command may be 1,024 bytes long, and a longer one ends it with an error and a break', () => {
    const ofLength = (length: number) => command('R1', `1.8.0(${'1'.repeat(length - 13)})`);
    expect(open().say(ofLength(1024))).toBe(R1_ANSWER);
    expect(open().say(ofLength(1025) + R1)).toBe(answer('(ERROR06 COMMAND TOO LONG)') + BREAK);
  });
});
