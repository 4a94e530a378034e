import type { Socket } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Zone } from '@app/core';
import { dialectSchema, type Readout } from '@app/flag';
import { freePorts } from '../../../../test/support/ports.js';
import { formatEndpoint, parseEndpoint } from './endpoint.js';
import { MeterLink, type MeterLinkOptions } from './meter-link.js';
import {
  ACK,
  answer,
  BREAK,
  CHALLENGE,
  command,
  IDENT,
  READOUT,
  readout,
  startPeer,
  withParity,
} from './testing/peer.js';
import { Tracer } from './trace.js';
import { TraceLog } from './trace-log.js';

const LONG = { timeout: 60_000 };

function linkTo(port: number, scheme = 'tcp', options?: MeterLinkOptions): MeterLink {
  const link = new MeterLink(parseEndpoint(`${scheme}://127.0.0.1:${port}`), options);
  onTestFinished(() => link.close());
  return link;
}

function meter(address: string, dialect: object = {}, password?: string) {
  return {
    address,
    password,
    zone: Zone.of('UTC'),
    dialect: dialectSchema.parse({ timeoutMs: 60_000, ...dialect }),
  };
}

/** Meters whose readout is their address. `instead` may take over once a meter has been chosen. */
function bus(instead?: (address: string, socket: Socket) => string | undefined) {
  let address = '';
  return (text: string, socket: Socket) => {
    const asked = /\/\?(\w*)!/.exec(text)?.[1];
    address = asked ?? address;
    if (asked !== undefined) return IDENT;
    if (text.includes('051\r\n')) return CHALLENGE;
    if (text.includes('050\r\n')) return instead?.(address, socket) ?? readoutOf(address);
    return text.includes('R1') ? answer('(1*V)') : undefined;
  };
}

const readoutOf = (address: string) => readout(`0.0.0(${address})\r\n`);
const addressIn = ({ values }: Readout) => values[0]?.value;

describe('a link', () => {
  it('runs sessions one after another on one connection', async () => {
    const peer = await startPeer(bus());
    const link = linkTo(peer.port);
    const readouts = await Promise.all(['1', '2', '3'].map((address) => link.readout(meter(address))));
    expect([readouts.map(addressIn), peer.sockets.length]).toEqual([['1', '2', '3'], 1]);
  });

  it('asks before it connects, and keeps a trace when told to', async () => {
    const peer = await startPeer(bus());
    const beforeConnect = vi.fn(() => Promise.resolve());
    const link = linkTo(peer.port, 'tcp', { beforeConnect, keepTrace: true });
    await link.readout(meter('1'));
    link.clearTrace();
    await link.readout(meter('2'));
    expect(link.takeTrace()[0]).toMatchObject({ direction: 'sent', text: '/?2!<CR><LF>' });
    expect(beforeConnect).toHaveBeenCalledOnce();
  });

  it('connects anew, unnoticed, to a gateway that hangs up after each session', async () => {
    const peer = await startPeer(bus((address, socket) => (socket.end(readoutOf(address), 'latin1'), '')));
    const link = linkTo(peer.port);
    for (const address of ['1', '2', '3'])
      expect(addressIn(await link.readout(meter(address)))).toBe(address);
  });

  it('sends a break when the work throws, and refuses the session afterwards', async () => {
    const peer = await startPeer(bus());
    const link = linkTo(peer.port);
    await expect(link.program(meter('1'), () => Promise.reject(new Error('disk full')))).rejects.toThrow(
      'disk full',
    );
    await vi.waitFor(() => expect(peer.heard).toContain(BREAK), LONG);
    const kept = await link.program(meter('2'), (session) => Promise.resolve(session));
    await expect(kept.read('1.8.0')).rejects.toThrow('has ended');
  });

  it("never gives one meter's late bytes to the next session", async () => {
    let late: Socket | undefined;
    const peer = await startPeer(
      bus((address, socket) => {
        if (address === '1') return ((late = socket), '\x02');
        late?.write(readoutOf('1'), 'latin1');
        return undefined;
      }),
    );
    const link = linkTo(peer.port);
    await expect(link.readout(meter('1', { timeoutMs: 1000 }))).rejects.toThrow();
    expect([addressIn(await link.readout(meter('2'))), peer.sockets.length]).toEqual(['2', 2]);
  });

  it('refuses them too when a bridge passes them on to the next connection', async () => {
    const peer = await startPeer(bus((address) => (address === '1' ? '\x02(\x03x' : readoutOf('1'))));
    const link = linkTo(peer.port);
    await expect(link.readout(meter('1', { fixedRate: true, baud: 9600 }))).rejects.toMatchObject({
      code: 'bad-check',
    });
    await expect(link.readout(meter('2'))).rejects.toMatchObject({ code: 'wrong-meter' });
  });

  it('does not take a busy process for a silent meter', async () => {
    const peer = await startPeer(
      bus((address, socket) => {
        socket.write(readoutOf(address), 'latin1');
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
        return '';
      }),
    );
    expect(addressIn(await linkTo(peer.port).readout(meter('1', { timeoutMs: 500 })))).toBe('1');
    expect(peer.heard).not.toContain(BREAK);
  });

  it('ends a flood at the limit, and goes on with the next meter', async () => {
    const flood = (socket: Socket): void => {
      socket.write(Buffer.alloc(65_536, '1'), (error) => (error ? undefined : setImmediate(flood, socket)));
    };
    const peer = await startPeer(
      bus((address, socket) => (address === '1' ? (socket.write('\x02'), flood(socket), '') : undefined)),
    );
    const link = linkTo(peer.port);
    const [first, second] = [link.readout(meter('1')), link.readout(meter('2'))];
    await expect(first).rejects.toMatchObject({ code: 'too-large' });
    expect(addressIn(await second)).toBe('2');
  });

  it('fails running and waiting sessions when it is closed', async () => {
    const peer = await startPeer(() => undefined);
    const link = linkTo(peer.port);
    const sessions = Promise.allSettled([link.readout(meter('1')), link.readout(meter('2'))]);
    await vi.waitFor(() => expect(peer.heard).toContain('/?1!'), LONG);
    await link.close();
    expect(await sessions).toMatchObject(Array(2).fill({ reason: { code: 'disconnected' } }));
    expect(peer.sockets).toHaveLength(1);
  });

  it('says what to check when it cannot connect', async () => {
    await expect(linkTo(await freePorts()).readout(meter('1'))).rejects.toThrow(
      /cannot open tcp:.*refused. Check the port/,
    );
    const serial = (path: string) => new MeterLink(parseEndpoint(path)).readout(meter('1'));
    await expect(serial(`${import.meta.dirname}/missing`)).rejects.toThrow('there is no such device');
    await expect(serial(import.meta.filename)).rejects.toThrow('not a serial device');
  });
});

describe('RFC 2217', () => {
  const order = (bytes: string) => `\xff\xfa\x2c${bytes}\xff\xf0`;

  it('orders 300 Bd and 7E1, then the offered rate, and reads data between split commands', async () => {
    const peer = await startPeer((text, socket) => {
      if (text.includes('\xff\xfb\x2c')) return '\xff\xfd\x2c';
      if (text.includes('/?')) return `/ABC5${order('\x6b\x30')}Bench-7\r\n\xff\xfa\x2c\x65`;
      if (text.includes(order('\x01\x00\x00\x25\x80')))
        socket.write(`\x00\x00\x25\x80\xff\xf0${READOUT}`, 'latin1');
      return undefined;
    });
    expect((await linkTo(peer.port, 'rfc2217').readout(meter('1'))).identification).toBe('/ABC5Bench-7');
    const opening = ['\x01\x00\x00\x01\x2c', '\x02\x07', '\x03\x03', '\x04\x01'].map(order).join('');
    expect(peer.heard.slice(9)).toBe(`${opening}/?1!\r\n\x06050\r\n${order('\x01\x00\x00\x25\x80')}`);
  });

  it.each(['\xff\xfe\x2c', undefined])('suggests tcp:// to a server that answers %j', async (refusal) => {
    const peer = await startPeer(() => refusal);
    const link = linkTo(peer.port, 'rfc2217', { connectTimeoutMs: 1000 });
    await expect(link.readout(meter('1'))).rejects.toThrow('use tcp://');
  });
});

describe('a trace', () => {
  function traced(feed: (tracer: Tracer) => void): string[] {
    const lines: string[] = [];
    const tracer = new Tracer(({ text }) => lines.push(text));
    feed(tracer);
    tracer.flush();
    return lines;
  }
  const bytes = (text: string) => Buffer.from(text, 'latin1');

  it('names control characters, a line for each line of data', () => {
    expect(traced((tracer) => tracer.received(bytes(`\0\0\0\0\0\x1b${READOUT}${ACK}`)))).toEqual([
      '<NUL x 5><ESC><STX>1.8.0(000123.4*kWh)<CR><LF>',
      '!<CR><LF>',
      '<ETX>~',
      '<ACK>',
    ]);
  });

  it('can be kept for later, and then holds the last bytes without a rest of a password', () => {
    const log = new TraceLog();
    log.sent(bytes(command('P1', '(s3cret)')));
    for (const byte of bytes(command('P1', '(s3cret)'))) log.received(Buffer.of(byte));
    for (let count = 0; count < 192; count++) log.received(bytes('(1)\r\n'));
    const lines = log.take().map(({ text }) => text);
    expect(lines).toEqual(['earlier bytes are left out', ...Array<string>(192).fill('(1)<CR><LF>')]);
    expect(log.take()).toEqual([]);
  });

  it.each([
    [command('P1', '(s3cret)'), '<SOH>P1<STX>(********)<ETX>*'],
    [command('P2', '(s3<ETX>)'), '<SOH>P2<STX>(********)<ETX>*'],
    [withParity(command('P1', '(s3cret)')), '<SOH>P1<STX>(********)<ETX>*  (bit 7 set)'],
    [command('W5', '0.9.1(0143000)(s3cret)'), '<SOH>W5<STX>0.9.1(0143000)(********)<ETX>*'],
    ['\x01P1\x02(s3cr', '<SOH>P1<STX>(********'],
  ])('masks the password in %j, and in its echo however that arrives', (frame, shown) => {
    const lines = traced((tracer) => {
      tracer.sent(bytes(frame));
      for (const byte of bytes(frame)) tracer.received(Buffer.of(byte));
    });
    expect(lines).toEqual([shown, shown]);
  });
});

describe('endpoints', () => {
  it.each([
    [' TCP://Gateway.example:6521/ ', 'tcp://gateway.example:6521'],
    ['rfc2217://[::1]:07000', 'rfc2217://[::1]:7000'],
    ['/dev/ttyUSB0', '/dev/ttyUSB0'],
    ['COM3', 'COM3'],
  ])('reads %j', (text, canonical) => expect(formatEndpoint(parseEndpoint(text))).toBe(canonical));

  it.each([
    '',
    'host:6521',
    'tcp://host',
    'tcp://host:0',
    'tcp://host:65536',
    'http://host:80',
    '/dev/tty\n1',
  ])('refuses %j', (text) => expect(() => parseEndpoint(text)).toThrow('is not an endpoint'));
});
