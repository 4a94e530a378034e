/** Readers' byte streams for property tests: real messages, in any order, with damage and junk among them. */
import fc from 'fast-check';
import { ACK, BREAK, command, NAK, P1, R1, REQUEST, SELECT_PROGRAMMING, SELECT_READOUT } from './messages.js';

const message = fc.constantFrom(
  REQUEST,
  REQUEST + SELECT_PROGRAMMING,
  REQUEST + SELECT_READOUT,
  '/?!\r\n',
  '/?2!\r\n',
  '/?404!\r\n',
  SELECT_PROGRAMMING,
  P1,
  R1,
  R1.slice(0, -1),
  command('R6', 'P.01(;)'),
  command('W5', '0.9.1(0143000)(00000000)'),
  ACK,
  NAK,
  BREAK,
  '\0\0',
);
const junk = fc.uint8Array({ maxLength: 12 }).map((bytes) => Buffer.from(bytes).toString('latin1'));
const delimiter = fc.constantFrom(...Array.from('/?!\r\n\x01\x02\x03\x04()'));
const mutated = fc
  .tuple(message, fc.nat(), fc.nat(2), fc.oneof(junk, delimiter))
  .map(
    ([text, at, dropped, added]) =>
      text.slice(0, at % text.length) + added + text.slice((at % text.length) + dropped),
  );

export const readerStream = fc
  .array(fc.oneof({ arbitrary: message, weight: 5 }, mutated, junk, delimiter), {
    maxLength: 30,
    size: 'max',
  })
  .map((parts) => parts.join(''));

/** The lengths of segments, to be used in a round. */
export const segmentLengths = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1, maxLength: 8 });

export function cut(text: string, lengths: number[]): string[] {
  const segments: string[] = [];
  for (let at = 0; at < text.length;) {
    const length = lengths[segments.length % lengths.length] ?? 1;
    segments.push(text.slice(at, at + length));
    at += length;
  }
  return segments;
}
