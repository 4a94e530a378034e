/** Splits a Telnet stream into data and commands, wherever its segments were cut. */
import { IAC, OPTION, SB, SE, VERB, type Verb } from './codes.js';

export type TelnetEvent =
  | { readonly kind: 'data'; readonly bytes: Buffer }
  | { readonly kind: 'negotiation'; readonly verb: Verb; readonly option: number }
  | { readonly kind: 'com-port'; readonly command: number; readonly value: Buffer };

/** What a subnegotiation holds beyond this is dropped. The longest in use is a signature. */
const MAX_SUBNEGOTIATION_BYTES = 256;
const VERBS: readonly Verb[] = Object.values(VERB);

export class TelnetDecoder {
  private state: 'data' | 'command' | 'option' | 'sub' | 'sub-command' = 'data';
  private verb: Verb = VERB.will;
  private sub: number[] = [];

  push(bytes: Buffer): TelnetEvent[] {
    const events: TelnetEvent[] = [];
    for (let at = 0; at < bytes.length;) {
      if (this.state !== 'data') {
        this.step(bytes.readUInt8(at++), events);
        continue;
      }
      const found = bytes.indexOf(IAC, at);
      const end = found < 0 ? bytes.length : found;
      if (end > at) events.push({ kind: 'data', bytes: bytes.subarray(at, end) });
      if (found >= 0) this.state = 'command';
      at = end + 1;
    }
    return events;
  }

  private step(byte: number, events: TelnetEvent[]): void {
    if (this.state === 'option') {
      events.push({ kind: 'negotiation', verb: this.verb, option: byte });
      this.state = 'data';
    } else if (this.state === 'sub') {
      if (byte === IAC) this.state = 'sub-command';
      else this.keep(byte);
    } else if (this.state === 'sub-command' && byte === IAC) {
      this.keep(IAC);
      this.state = 'sub';
    } else if (this.state === 'sub-command' && byte === SE) {
      const [option, command, ...value] = this.sub;
      if (option === OPTION.comPort && command !== undefined) {
        events.push({ kind: 'com-port', command, value: Buffer.from(value) });
      }
      this.state = 'data';
    } else {
      // Any other command inside a subnegotiation means that its end was lost.
      this.command(byte, events);
    }
  }

  private command(byte: number, events: TelnetEvent[]): void {
    const verb = VERBS.find((known) => known === byte);
    this.state = 'data';
    if (verb !== undefined) {
      this.verb = verb;
      this.state = 'option';
    } else if (byte === SB) {
      this.sub = [];
      this.state = 'sub';
    } else if (byte === IAC) {
      events.push({ kind: 'data', bytes: Buffer.of(IAC) });
    }
  }

  private keep(byte: number): void {
    if (this.sub.length < MAX_SUBNEGOTIATION_BYTES) this.sub.push(byte);
  }
}
