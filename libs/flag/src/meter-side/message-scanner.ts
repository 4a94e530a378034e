/** Gathers what a reader sends within a session into messages, a character at a time. */
import { ACK, EOT, ETX, LF, NAK, SOH } from '../wire/index.js';
import { MAX_COMMAND_BYTES } from './limits.js';

export type ReaderMessage =
  | { readonly kind: 'ack' | 'nak' }
  /** `text` is what followed the ACK: V, Z, Y, CR and LF, if it is well formed. */
  | { readonly kind: 'option-select'; readonly text: string }
  /** `text` lies between SOH and the ETX or EOT. The check was right. */
  | { readonly kind: 'command'; readonly text: string; readonly partial: boolean }
  /** A wrong check, or a message that stopped halfway. */
  | { readonly kind: 'faulty' }
  | { readonly kind: 'too-long' | 'too-slow' };

const OPTION_SELECT_BYTES = 6;

export class MessageScanner {
  /** When the current or latest message began, and its length so far. */
  startMs = 0;
  length = 0;
  private state: 'between' | 'option-select' | 'command' | 'check' = 'between';
  private text = '';
  private check = 0;
  private partial = false;

  get midMessage(): boolean {
    return this.state !== 'between';
  }

  /** Takes a 7-bit character. Only after an identification does ACK open an option select. */
  push(char: number, wallMs: number, identified: boolean): ReaderMessage | undefined {
    if (this.state === 'between' || (char === SOH && this.state !== 'check')) {
      return this.begin(char, wallMs, identified);
    }
    this.length++;
    if (this.state === 'check') {
      this.state = 'between';
      return char === this.check
        ? { kind: 'command', text: this.text, partial: this.partial }
        : { kind: 'faulty' };
    }
    return this.state === 'command' ? this.addToCommand(char) : this.addToOptionSelect(char);
  }

  abandon(): void {
    this.state = 'between';
  }

  private begin(char: number, wallMs: number, identified: boolean): ReaderMessage | undefined {
    if (char !== SOH && char !== ACK && char !== NAK) return undefined;
    this.startMs = wallMs;
    this.length = 1;
    this.text = '';
    this.check = 0;
    if (char === NAK) return { kind: 'nak' };
    if (char === ACK && !identified) return { kind: 'ack' };
    this.state = char === SOH ? 'command' : 'option-select';
    return undefined;
  }

  private addToCommand(char: number): ReaderMessage | undefined {
    if (this.length >= MAX_COMMAND_BYTES) {
      this.state = 'between';
      return { kind: 'too-long' };
    }
    this.check ^= char;
    if (char === ETX || char === EOT) {
      this.partial = char === EOT;
      this.state = 'check';
    } else {
      this.text += String.fromCharCode(char);
    }
    return undefined;
  }

  private addToOptionSelect(char: number): ReaderMessage | undefined {
    this.text += String.fromCharCode(char);
    if (char !== LF && this.length < OPTION_SELECT_BYTES) return undefined;
    this.state = 'between';
    return { kind: 'option-select', text: this.text };
  }
}
