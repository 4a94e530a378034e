/** The Telnet codec against literal bytes from RFC 854 and RFC 2217. */
import { describe, expect, it } from 'vitest';
import { COM_PORT, OPTION, VERB } from './codes.js';
import { TelnetDecoder } from './decoder.js';
import { baudValue, comPortMessage, escapeData } from './encode.js';
import { TelnetOptions } from './options.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function decode(...segments: Buffer[]): string {
  const decoder = new TelnetDecoder();
  const parts = segments.flatMap((segment) => decoder.push(segment));
  return parts
    .map((event) => {
      if (event.kind === 'data') return event.bytes.toString('hex');
      if (event.kind === 'negotiation') return `[${event.verb} ${event.option}]`;
      return `[com ${event.command} ${event.value.toString('hex')}]`;
    })
    .join('');
}

describe('encoding', () => {
  it('orders a baud rate, and doubles FF in values and data', () => {
    expect(comPortMessage(COM_PORT.baud, baudValue(9600))).toEqual(hex('ff fa 2c 01 00002580 ff f0'));
    expect(comPortMessage(COM_PORT.lineStateMask, 0xff)).toEqual(hex('ff fa 2c 0a ffff ff f0'));
    expect(escapeData(hex('41 ff 80'))).toEqual(hex('41 ffff 80'));
  });
});

describe('decoding', () => {
  it('gives the same events wherever the stream is cut', () => {
    const stream = hex('41 fffb2c 42 ffff fff1 fffa2c01 0000ffff2c fff0 fffa1801fff0 43');
    for (let cut = 0; cut <= stream.length; cut++) {
      expect(decode(stream.subarray(0, cut), stream.subarray(cut))).toBe('41[251 44]42ff[com 1 0000ff2c]43');
    }
  });

  it('keeps only the start of an endless subnegotiation, and recovers from one without an end', () => {
    expect(decode(hex('fffa2c00'), Buffer.alloc(100_000, 0x61), hex('fff0'))).toBe(
      `[com 0 ${'61'.repeat(254)}]`,
    );
    expect(decode(hex('fffa2c0100 fffd00 41'))).toBe('[253 0]41');
  });
});

describe('negotiation', () => {
  it('agrees once to what it supports, and refuses the rest', () => {
    const options = new TelnetOptions();
    expect(options.answer(VERB.will, OPTION.comPort)).toEqual(hex('ff fd 2c'));
    expect(options.answer(VERB.will, OPTION.comPort)).toHaveLength(0);
    expect(options.answer(VERB.do, 1)).toEqual(hex('ff fc 01'));
    expect(options.answer(VERB.wont, OPTION.comPort)).toEqual(hex('ff fe 2c'));
    expect(options.answer(VERB.wont, OPTION.comPort)).toHaveLength(0);
  });

  it('does not answer the answer to its own offer', () => {
    const options = new TelnetOptions();
    expect(options.ask(VERB.will, OPTION.binary)).toEqual(hex('ff fb 00'));
    expect(options.answer(VERB.do, OPTION.binary)).toHaveLength(0);
  });
});
