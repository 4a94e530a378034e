/** What optical heads, bridges and bad contacts do to the characters on a line. */
import { addParity, EOT, ETX, START, STX, withParityBit } from '../../wire/index.js';
import type { LineDevice, Transmission } from '../line-device.js';
import type { LineFault } from './shapes.js';
import type { Strike } from './strike.js';
import { Tap, type TapHooks } from './tap.js';

/** Stands for a character that arrived damaged. No message may hold it. */
const DEL = 0x7f;

/** None of these, with or without bit 7, opens or closes a message. */
const NOISE = Buffer.from('\x00\x7f\x7f\xff\xfe\xf8\xe0\x80x~|`@U', 'latin1');

export function noise(fault: LineFault<'noise'>, strike: Strike): TapHooks {
  return {
    say(message) {
      if (message.bytes[0] !== START) return [message];
      strike.fire();
      const stray = Array.from({ length: fault.bytes }, () => NOISE.readUInt8(strike.below(NOISE.length)));
      const { baud, startMs } = message;
      return [{ bytes: Buffer.from(stray), baud, startMs, endMs: startMs }, message];
    },
  };
}

/** A bridge set to 8N1, which passes the parity bit along as bit 7. */
export function parity(fault: LineFault<'parity'>, strike: Strike): TapHooks {
  return {
    hear(bytes) {
      if (!fault.strict) return bytes;
      strike.fire();
      return Buffer.from(Uint8Array.from(bytes, (byte) => (byte === withParityBit(byte) ? byte : DEL)));
    },
    say(message) {
      if (message.bytes.length > 0) strike.fire();
      return [{ ...message, bytes: addParity(message.bytes) }];
    },
  };
}

/** Damages the STX of a command on its way in, so the meter asks for it again. A break has no STX and gets through. */
export function nak(fault: LineFault<'nak'>, strike: Strike): TapHooks {
  let checkIsNext = false;
  const damage = (byte: number) => {
    const char = checkIsNext ? undefined : byte & 0x7f;
    checkIsNext = char === ETX || char === EOT;
    return char === STX && strike.hits(fault) ? DEL : byte;
  };
  return { hear: (bytes) => Buffer.from(Uint8Array.from(bytes, damage)) };
}

/** The reader hears its own bytes, until the session is over. */
export class Echo extends Tap {
  private spoke = false;

  constructor(
    inner: LineDevice,
    private readonly strike: Strike,
  ) {
    super(inner, {});
  }

  override receive(bytes: Buffer, wallMs: number): Transmission[] {
    const over = this.spoke && this.idle;
    const echo = { bytes, baud: this.baud, startMs: wallMs, endMs: wallMs };
    const replies = super.receive(bytes, wallMs);
    if (over && replies.length === 0) return replies;
    this.strike.fire();
    this.spoke ||= replies.length > 0;
    return [echo, ...replies];
  }
}
