/** Builds what either end of an RFC 2217 connection sends. */
import { IAC, OPTION, SB, SE, type Verb } from './codes.js';

/** Data with each FF doubled; the same buffer if it has none. */
export function escapeData(bytes: Buffer): Buffer {
  if (!bytes.includes(IAC)) return bytes;
  return Buffer.from(bytes.toString('latin1').replaceAll('\xff', '\xff\xff'), 'latin1');
}

export function negotiation(verb: Verb, option: number): Buffer {
  return Buffer.from([IAC, verb, option]);
}

/** A COM port command, or with SERVER_OFFSET added, its confirmation. A number is one byte. */
export function comPortMessage(command: number, value: Buffer | number): Buffer {
  const bytes = typeof value === 'number' ? Buffer.of(value) : value;
  return Buffer.concat([Buffer.of(IAC, SB, OPTION.comPort, command), escapeData(bytes), Buffer.of(IAC, SE)]);
}

/** A baud rate is four bytes, the most significant first. */
export function baudValue(baud: number): Buffer {
  const value = Buffer.alloc(4);
  value.writeUInt32BE(baud);
  return value;
}
