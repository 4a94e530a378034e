import { describe, expect, it } from 'vitest';
import { decodeCapture } from './capture.js';
import {
  ACK,
  answer,
  BREAK,
  CHALLENGE,
  command,
  DSMR,
  IDENT,
  READOUT,
  READOUT_VALUES,
  readout,
  spoiled,
  withParity,
} from './testing/messages.js';

const CAPTURE = `/?!\r\n${IDENT}\x06050\r\n${READOUT}`;
const GOOD = [{ identification: '/ABC5Bench-7', check: 'ok', values: READOUT_VALUES }];

function decode(text: string) {
  return decodeCapture(Buffer.from(text, 'latin1'), text).map((verdict) => verdict.readout);
}

const pairs = (text: string) =>
  [...Buffer.from(text, 'latin1')].map((byte) => byte.toString(16).padStart(2, '0'));

describe('a capture', () => {
  it.each([
    ['raw bytes', CAPTURE],
    ['raw bytes with parity', withParity(CAPTURE)],
    ['text with Unix line ends', CAPTURE.replaceAll('\r', '')],
    ['text with old Mac line ends', CAPTURE.replaceAll('\n', '')],
    ['indented text with a title', `Meter in the cellar\n\n${CAPTURE.replaceAll('\r\n', ' \t\r\n\r\n  ')}`],
    [
      'a log with named characters',
      '/ABC5Bench-7<CR><LF>\n[STX]1.8.0(000123.4*kWh)<CR><LF>\n!<CR><LF><ETX>~\n',
    ],
    ['Python bytes', String.raw`b'/ABC5Bench-7\r\n\x021.8.0(000123.4*kWh)\r\n!\r\n\x03~'`],
    ['a JSON string', JSON.stringify(CAPTURE)],
    ['cat -v', '/ABC5Bench-7^M\n^B1.8.0(000123.4*kWh)^M\n!^M\n^C~'],
    ['control pictures', '/ABC5Bench-7␍␊\n␂1.8.0(000123.4*kWh)␍␊\n!␍␊\n␃~'],
    [
      'a trace of flagfleet read',
      [
        '09:00:00.000Z - connected',
        '09:00:00.001Z > /?!<CR><LF>',
        '09:00:00.002Z < /ABC5Bench-7<CR><LF>  (bit 7 set)',
        '09:00:00.003Z > <ACK>050<CR><LF>',
        '09:00:00.004Z < <STX>1.8.0(000123.4*kWh)<CR><LF>',
        '09:00:00.004Z < !<CR><LF>',
        '09:00:00.004Z < <ETX>~',
      ].join('\n'),
    ],
    ['bare hex', pairs(CAPTURE).join('')],
    ['hex with spaces and a title', `Bytes read\n${pairs(CAPTURE).join(' ').toUpperCase()}\n`],
    ['hex with colons', pairs(CAPTURE).join(':')],
    ['a C array', `{ 0x${pairs(CAPTURE).join(',\n 0x')} };`],
    ['hex with parity', pairs(withParity(CAPTURE)).join(' ')],
  ])('is read from %s', (_, text) => expect(decode(text)).toEqual(GOOD));

  it.each([
    [
      'xxd',
      [
        '00000000: 2f41 4243 3542 656e 6368 2d37 0d0a 0231  /ABC5Bench-7...1',
        '00000010: 2e38 2e30 2830 3030 3030 3030 3030 3030  .8.0(00000000000',
        '00000020: 3030 3030 3030 3030 3030 3030 3030 3030  0000000000000000',
        '00000030: 3030 3030 3030 3030 3030 3030 3030 3030  0000000000000000',
        '00000040: 3030 3030 3030 3030 3030 3030 372e 352a  0000000000007.5*',
        '00000050: 6b57 6829 0d0a 210d 0a03 78              kWh)..!...x',
      ],
    ],
    [
      'hexdump -C',
      [
        '00000000  2f 41 42 43 35 42 65 6e  63 68 2d 37 0d 0a 02 31  |/ABC5Bench-7...1|',
        '00000010  2e 38 2e 30 28 30 30 30  30 30 30 30 30 30 30 30  |.8.0(00000000000|',
        '00000020  30 30 30 30 30 30 30 30  30 30 30 30 30 30 30 30  |0000000000000000|',
        '*',
        '00000040  30 30 30 30 30 30 30 30  30 30 30 30 37 2e 35 2a  |0000000000007.5*|',
        '00000050  6b 57 68 29 0d 0a 21 0d  0a 03 78                 |kWh)..!...x|',
        '0000005b',
      ],
    ],
    [
      'hexdump',
      [
        '0000000 412f 4342 4235 6e65 6863 372d 0a0d 3102',
        '0000010 382e 302e 3028 3030 3030 3030 3030 3030',
        '0000020 3030 3030 3030 3030 3030 3030 3030 3030',
        '*',
        '0000040 3030 3030 3030 3030 3030 3030 2e37 2a35',
        '0000050 576b 2968 0a0d 0d21 030a 0078          ',
        '000005b',
      ],
    ],
    [
      'od -Ax -tx1z',
      [
        '000000 2f 41 42 43 35 42 65 6e 63 68 2d 37 0d 0a 02 31  >/ABC5Bench-7...1<',
        '000010 2e 38 2e 30 28 30 30 30 30 30 30 30 30 30 30 30  >.8.0(00000000000<',
        '000020 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30  >0000000000000000<',
        '*',
        '000040 30 30 30 30 30 30 30 30 30 30 30 30 37 2e 35 2a  >0000000000007.5*<',
        '000050 6b 57 68 29 0d 0a 21 0d 0a 03 78                 >kWh)..!...x<',
        '00005b',
      ],
    ],
    [
      'od -tx1',
      [
        '0000000 2f 41 42 43 35 42 65 6e 63 68 2d 37 0d 0a 02 31',
        '0000020 2e 38 2e 30 28 30 30 30 30 30 30 30 30 30 30 30',
        '0000040 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30',
        '*',
        '0000100 30 30 30 30 30 30 30 30 30 30 30 30 37 2e 35 2a',
        '0000120 6b 57 68 29 0d 0a 21 0d 0a 03 78',
        '0000133',
      ],
    ],
  ])('is read from the output of %s', (_, lines) => {
    const values = [{ id: '1.8.0', value: '7.5', unit: 'kWh' }];
    expect(decode(lines.join('\n'))).toEqual([{ identification: '/ABC5Bench-7', check: 'ok', values }]);
  });

  it('keeps the CRC of DSMR through a change of line ends', () => {
    expect(decode(DSMR.replaceAll('\r', '').trim())[0]?.check).toBe('ok');
    expect(decode(DSMR.replaceAll('\r', '').replace('481', '431'))[0]?.check).toBe('bad');
  });

  it('is unchecked without framing, and bad with half of it', () => {
    expect(decode('/ABC5Bench-7\n1.8.0(000123.4*kWh)\n!')).toEqual([{ ...GOOD[0], check: 'none' }]);
    expect(decode(IDENT + READOUT.slice(0, -2))).toEqual([{ ...GOOD[0], check: 'bad' }]);
  });

  it('gives each of several telegrams its own verdict', () => {
    const checks = decode(`0.4*kWh)\r\n!\r\n${DSMR}${IDENT}${spoiled(READOUT)}${CAPTURE}`).map(
      ({ check }) => check,
    );
    expect(checks).toEqual(['ok', 'bad', 'ok']);
  });

  it.each([READOUT, answer('1.8.0(000123.4*kWh)')])('needs no identification: %j', (frame) => {
    expect(decode(frame)).toEqual([{ ...GOOD[0], identification: '' }]);
  });

  it('of programming mode gives the answers, and not the password', () => {
    const session = (reply: string) =>
      `${IDENT}\x06051\r\n${CHALLENGE}${command('P1', '(s3cret)')}${ACK}${command('R1', '1.8.0()')}${reply}${BREAK}`;
    expect(decode(session(answer('(000123.4*kWh)')))).toEqual(GOOD);
    expect(decode(session(spoiled(answer('(000123.4*kWh)'))))).toEqual([{ ...GOOD[0], check: 'bad' }]);
  });

  it('is checked by the additive checksum only when asked', () => {
    const text = IDENT + readout('1.8.0(000123,4*kWh)', 'sum');
    expect(decode(text)[0]?.check).toBe('bad');
    expect(decodeCapture(Buffer.from(text), text, 'sum')[0]?.readout).toEqual(GOOD[0]);
  });

  it.each(['', IDENT, 'time,kWh\n1,2\n', 'print(1)\n!\n', 'cafe babe'])('is not found in %j', (text) => {
    expect(decode(text)).toEqual([]);
  });
});
