/** Faults that spoil the meter's data. Each leaves something that a reader can tell from good data. */
import { blockCheck, END, LF, START, STX } from '../../wire/index.js';
import type { Transmission } from '../line-device.js';
import type { LineFault } from './shapes.js';
import type { Strike } from './strike.js';
import { portion, type TapHooks } from './tap.js';

export function badBcc(fault: LineFault<'bad-bcc'>, strike: Strike): TapHooks {
  return spoil(isChecked, fault, strike, (message) => {
    const bytes = Buffer.from(message.bytes);
    bytes[bytes.length - 1] = rightCheck(bytes) ^ (1 + strike.below(0x7f));
    return { ...message, bytes };
  });
}

/** Changes one digit into another: the damage that nothing but the BCC gives away. */
export function corrupt(fault: LineFault<'corrupt'>, strike: Strike): TapHooks {
  const hasContent = (bytes: Buffer) => isChecked(bytes) && bytes.length > 3;
  return spoil(hasContent, fault, strike, (message) => {
    const bytes = Buffer.from(message.bytes);
    const at = digitFrom(bytes, strike.below(bytes.length - 3));
    const char = bytes.readUInt8(at);
    bytes[at] = isDigit(char) ? 0x30 + ((char - 0x30 + 1 + strike.below(9)) % 10) : 0x30;
    // Another fault on the same frame could otherwise cancel this one.
    if (bytes.at(-1) === rightCheck(bytes)) bytes[bytes.length - 1] = rightCheck(bytes) ^ 1;
    return { ...message, bytes };
  });
}

export function truncate(fault: LineFault<'truncate'>, strike: Strike): TapHooks {
  return spoil(isData, fault, strike, (message) => cutShort(message, strike));
}

export function disconnect(fault: LineFault<'disconnect'>, strike: Strike): TapHooks {
  const hangUp = fault.reset ? 'reset' : 'close';
  return spoil(isData, fault, strike, (message) => ({ ...cutShort(message, strike), hangUp }));
}

/** The connection is reset where the meter would have begun to speak. */
export function refuse(strike: Strike): TapHooks {
  return {
    say(message) {
      strike.fire();
      return [{ ...portion(message, 0, 0), hangUp: 'reset' }];
    },
  };
}

/** A readout, an answer, a block of one, or the telegram of mode D. */
export function isData(bytes: Buffer): boolean {
  return isChecked(bytes) || (bytes[0] === START && bytes.at(-3) === END);
}

function spoil(
  applies: (bytes: Buffer) => boolean,
  fault: Parameters<Strike['hits']>[0],
  strike: Strike,
  change: (message: Transmission) => Transmission,
): TapHooks {
  let spoiled = false;
  return {
    say(message) {
      if (!applies(message.bytes)) return [message];
      spoiled = strike.hits(fault);
      return [spoiled ? change(message) : message];
    },
    spoiled: () => spoiled,
  };
}

/** A frame keeps its STX and loses its ETX. A telegram has no check, so it stops at a line end, before its `!`. */
function cutShort(message: Transmission, strike: Strike): Transmission {
  const { bytes } = message;
  if (isChecked(bytes)) return portion(message, 0, 1 + strike.below(Math.max(1, bytes.length - 2)));
  return portion(message, 0, bytes.indexOf(LF, strike.below(bytes.length - 3)) + 1);
}

/** The index of the first digit in a frame's content from `offset` on, going round; failing that, of any byte. */
function digitFrom(bytes: Buffer, offset: number): number {
  const length = bytes.length - 3;
  for (let step = 0; step < length; step++) {
    const at = 1 + ((offset + step) % length);
    if (isDigit(bytes.readUInt8(at))) return at;
  }
  return 1 + offset;
}

function isChecked(bytes: Buffer): boolean {
  return bytes[0] === STX;
}

function isDigit(char: number): boolean {
  return char >= 0x30 && char <= 0x39;
}

function rightCheck(frame: Buffer): number {
  return blockCheck(frame, 1, frame.length - 1);
}
