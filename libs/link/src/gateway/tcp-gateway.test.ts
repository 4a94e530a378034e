/** A gateway on real sockets: connections, their ends, back-pressure and RFC 2217. */
import { describe, expect, it, vi } from 'vitest';
import { startGateway } from './start-gateway.js';
import { type Client, serve } from './testing/client.js';
import {
  answer,
  command,
  FakeFleet,
  fault,
  fromHex,
  IDENTIFICATION,
  P0,
  READOUT,
  readoutOf,
  REQUEST,
  SELECT_PROGRAMMING,
  SELECT_READOUT,
  settingsSchema,
} from './testing/fake-fleet.js';

const until = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 5 });
const read = (client: Client) => client.exchange(REQUEST + SELECT_READOUT, IDENTIFICATION + READOUT);

describe('connections', () => {
  it('run their sessions side by side, even with the same meter', async () => {
    const { gateway, dial } = await serve();
    const clients = Array.from({ length: 50 }, dial);
    await Promise.all(
      clients.map((client) => client.exchange(`/?2!\r\n${SELECT_PROGRAMMING}`, IDENTIFICATION)),
    );
    expect(gateway.connections).toBe(50);
    await gateway.close();
    await Promise.all(clients.map((client) => client.closed));
    expect(gateway.connections).toBe(0);
  });

  it('get the replies that they are owed after they stop sending', async () => {
    const { dial } = await serve(new FakeFleet({ timing: 'standard', fixedBaud: true, reaction: '20ms' }));
    const client = dial();
    client.socket.end(`/?3!\r\n${SELECT_READOUT}`);
    expect([await client.closed, client.unread]).toEqual(['end', IDENTIFICATION + readoutOf('3')]);
  });

  it('are closed by a disconnect fault and reset by a refusal', async () => {
    const { dial, fleet } = await serve();
    fleet.faults = [fault('disconnect')];
    const cutOff = dial().send(REQUEST + SELECT_READOUT);
    expect(await cutOff.closed).toBe('end');
    expect(cutOff.unread).toBe((IDENTIFICATION + READOUT.slice(0, -2)).slice(0, cutOff.unread.length));
    fleet.faults = [fault('refuse')];
    expect(await dial().send(REQUEST).closed).toBe('ECONNRESET');
    fleet.refuse = true;
    expect(await dial().closed).toBe('ECONNRESET');
    expect(fleet.ended).toEqual(['12345678 broken', '12345678 broken']);
  });

  it('beyond maxConnections are dropped, with one warning', async () => {
    const { dial, gateway, warnings } = await serve(new FakeFleet(), { maxConnections: 1 });
    await read(dial());
    await Promise.all([dial().closed, dial().closed]);
    expect(warnings).toEqual([
      `gateway on port ${gateway.port}: dropped a connection beyond gateways.maxConnections (1)`,
    ]);
  });

  it('that send 4 MiB of nothing are dropped, while others go on', async () => {
    const { dial, warnings } = await serve();
    const [flooder, other] = [dial(), dial()];
    flooder.send('/?x'.repeat(1_500_000));
    await read(other);
    await flooder.closed;
    await read(other);
    expect(warnings).toEqual([expect.stringContaining('sent 4 MiB without a FLAG message')]);
  });

  it('that do not read are not answered ahead, and lose nothing', async () => {
    const { dial, fleet } = await serve();
    const profile = '(0.125)\r\n'.repeat(10_000);
    for (const meter of fleet.meters) meter.profile = profile;
    const client = dial();
    await client.exchange(REQUEST + SELECT_PROGRAMMING, IDENTIFICATION + P0);
    client.socket.pause().removeAllListeners('data');
    client.send(command('R5', 'P.01(;)').repeat(1000));
    const other = dial();
    for (let turn = 0; turn < 300; turn++) await read(other);
    // All 1,000 answers would be 90 MB. The kernel's buffers take a few.
    expect(fleet.meters[0]?.commands.length).toBeLessThan(400);
    let received = 0;
    client.socket.on('data', (chunk: Buffer) => (received += chunk.length)).resume();
    await until(() => expect(received).toBe(1000 * answer(profile).length));
  });
});

describe('starting', () => {
  const start = (listen: { host: string; port: number } | { device: string }) =>
    startGateway({ listen, settings: settingsSchema.parse({}), meters: new FakeFleet() });

  it('on a taken port says so in one line', async () => {
    const { port } = (await serve()).gateway;
    await expect(start({ host: '127.0.0.1', port })).rejects.toMatchObject({
      name: 'InputError',
      code: 'port-in-use',
      message: `gateway port ${port} is in use; stop what uses it, or choose another with --gateway-port`,
    });
  });

  it('on a missing serial device says what to check', async () => {
    await expect(start({ device: 'no-such-device' })).rejects.toThrow(
      /^cannot open the serial device "no-such-device" .*; check its name/,
    );
  });
});

describe('RFC 2217', () => {
  const hex = (text: string) => fromHex(text.replaceAll(' ', ''));
  const GREETING = hex('fffb00 fffd00 fffd2c');
  const BAUD_9600 = [hex('fffa2c 01 00002580 fff0'), hex('fffa2c 65 00002580 fff0')] as const;

  async function connected(checkPortSettings = false, fleet = new FakeFleet()): Promise<Client> {
    const client = (await serve(fleet, { protocol: 'rfc2217', checkPortSettings })).dial();
    await client.exchange(hex('fffb2c fffb00 fffd00'), GREETING);
    return client;
  }

  it.each([
    ['a baud rate', '01 0000012c', '65 0000012c'],
    ['a question for the baud rate', '01 00000000', '65 0000012c'],
    ['data bits', '02 07', '66 07'],
    ['a parity that does not exist', '03 09', '67 03'],
    ['stop bits', '04 02', '68 02'],
    ['DTR off', '05 09', '69 09'],
    ['a question for flow control', '05 00', '69 01'],
    ['a mask', '0a ffff', '6e ffff'],
    ['a purge', '0c 03', '70 03'],
    ['a question for the signature', '00', '64 466c6167666c656574'],
  ])('confirms %s with the value in force', async (_, order, confirmation) => {
    const client = await connected();
    await client.exchange(hex(`fffa2c ${order} fff0`), hex(`fffa2c ${confirmation} fff0`));
  });

  it('takes commands in the middle of a message, and doubles FF in data', async () => {
    const fleet = new FakeFleet();
    fleet.faults = [fault('echo')];
    const client = await connected(false, fleet);
    await client.exchange(`/?1234${BAUD_9600[0]}5678!\r\n`, BAUD_9600[1]);
    await client.exchange(hex('ffff'), REQUEST + IDENTIFICATION + hex('ffff'));
  });

  it('can make garbage of what comes at a rate that the client has not ordered', async () => {
    const client = await connected(true);
    await client.exchange(REQUEST + SELECT_READOUT, IDENTIFICATION);
    expect(await client.take(READOUT.length)).toMatch(/^[@-\x7f]+$/);
    await client.exchange(REQUEST + SELECT_READOUT.slice(0, -1), IDENTIFICATION);
    await client.exchange(`${BAUD_9600[0]}\n`, BAUD_9600[1] + READOUT);
  });

  it('can show parity in bit 7 to a client that orders eight bits', async () => {
    const client = await connected(true);
    await client.exchange(hex('fffa2c 02 08 fff0') + REQUEST, hex('fffa2c 66 08 fff0 afd453c335'));
  });
});
