/** The habits of open-source FLAG clients, in the bytes that they send, against a gateway on a real socket. */
import { expect, it, vi } from 'vitest';
import { serve } from './testing/client.js';
import {
  ACK,
  answer,
  BREAK,
  FakeFleet,
  fromHex,
  IDENTIFICATION,
  NAK,
  P0,
  R1_ANSWER,
  READOUT,
} from './testing/fake-fleet.js';

const SIGN_ON = fromHex('2f3f3132333435363738210d0a');
const SELECT_READOUT = fromHex('063035300d0a');
const SELECT_PROGRAMMING = fromHex('063035310d0a');
const PASSWORD = fromHex('01503102283030303030303030290361');
const READ = fromHex('01523102312e382e30283129036b');
const WRITE = fromHex('01573102302e392e312831323030303029035d');
const BRISK = { timing: 'standard', fixedBaud: true, reaction: '20ms' } as const;

async function programming(fleet = new FakeFleet()) {
  const client = (await serve(fleet)).dial();
  await client.exchange(SIGN_ON + SELECT_PROGRAMMING, IDENTIFICATION + P0);
  return client;
}

it('R1 may ask for (1)', async () => {
  await (await programming()).exchange(READ, R1_ANSWER);
});

it('commands may follow one another without a wait, also within the reaction time', async () => {
  for (const line of [{}, BRISK]) {
    const client = await programming(new FakeFleet(line));
    await client
      .send(PASSWORD)
      .send(WRITE)
      .exchange(READ, ACK + ACK + R1_ANSWER);
  }
});

it('a reader may reply sooner than the standard allows', async () => {
  const client = (await serve(new FakeFleet({ ...BRISK, reaction: '200ms' }))).dial();
  await client.exchange(SIGN_ON, IDENTIFICATION);
  await client.exchange(SELECT_READOUT, READOUT);
});

it('an option select may name 9600 Bd whatever was offered, or less than was offered', async () => {
  const client = (await serve(new FakeFleet({ baud: 2400 }))).dial();
  for (const select of [SELECT_PROGRAMMING, '\x06021\r\n']) {
    await client.exchange(SIGN_ON + select, IDENTIFICATION.replace('5', '3') + P0);
  }
});

it('an option select may come 4 s late where the line allows for it', async () => {
  const client = (await serve(new FakeFleet({ optionSelectTimeout: '5s' }))).dial();
  vi.useFakeTimers();
  try {
    await client.exchange(SIGN_ON, IDENTIFICATION);
    vi.advanceTimersByTime(4000);
    await client.exchange(SELECT_PROGRAMMING, P0);
  } finally {
    vi.useRealTimers();
  }
});

it('a socket may close without a break, and the bus is free at once', async () => {
  const { dial } = await serve(new FakeFleet({ inactivityTimeout: '1h' }), { bus: 'half-duplex' });
  for (let visit = 0; visit < 3; visit++) {
    const client = dial();
    await client.exchange(SIGN_ON + SELECT_PROGRAMMING, IDENTIFICATION + P0);
    client.socket.destroy();
  }
});

it('one connection may carry many sign-ons, with or without an address', async () => {
  const client = (await serve()).dial();
  for (let session = 0; session < 100; session++) {
    await client.exchange(
      (session % 2 ? SIGN_ON : fromHex('2f3f210d0a')) + SELECT_READOUT,
      IDENTIFICATION + READOUT,
    );
  }
});

it('a NAK after a readout repeats it, three times at most', async () => {
  const client = (await serve()).dial();
  const input = SIGN_ON + SELECT_READOUT + NAK.repeat(50) + SIGN_ON;
  await client.exchange(input, IDENTIFICATION + READOUT.repeat(4) + IDENTIFICATION);
});

it('any number of NULs may come before a request', async () => {
  const client = (await serve(new FakeFleet(BRISK))).dial();
  for (const count of [1, 11, 84, 100_000]) {
    await client.send('\0'.repeat(count)).exchange(SIGN_ON + SELECT_READOUT, IDENTIFICATION + READOUT);
  }
});

it('ranges reach the meter as they were sent, off the grid or open-ended, whatever their check character', async () => {
  const fleet = new FakeFleet();
  for (const meter of fleet.meters) meter.profile = 'P.01(ERROR)';
  const client = await programming(fleet);
  const profile = fromHex('01523502502e30312830323631323231303234393b3032363132323130343139290320');
  const logbook = fromHex('01523502502e39382830323631323231303234393b290318');
  await client.exchange(profile + logbook, answer('P.01(ERROR)') + answer('(ERROR P.98)'));
  expect(fleet.meters[0]?.commands.map(({ args }) => args)).toEqual([
    ['02612210249;02612210419'],
    ['02612210249;'],
  ]);
});

it('a read in blocks needs no ACK after the last, and no block parts a data set or ETX from its BCC', async () => {
  const fleet = new FakeFleet({ blockBytes: 16 });
  for (const meter of fleet.meters) meter.profile = '(1)(2)(3)(4)(5)(6)\r\n(7)\r\n';
  const client = await programming(fleet);
  const segments: string[] = [];
  client.socket.on('data', (chunk: Buffer) => segments.push(chunk.toString('latin1')));
  await client.send('\x01R3\x02P.01(;)\x03\x25').take(23);
  await client.exchange(ACK + BREAK, answer('(7)\r\n'));
  expect(segments).toEqual(['\x02(1)(2)(3)(4)(5)(6)\r\n\x04\x04', answer('(7)\r\n')]);
});
