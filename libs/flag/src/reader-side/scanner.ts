/**
 * Finds a meter's messages in a stream of bytes. It looks at each byte once, drops bit 7, skips noise, and
 * gives the same messages wherever the stream was cut. The caller says what kind of message is due.
 */
import {
  ACK,
  blockCheck,
  type CheckKind,
  END,
  EOT,
  ETX,
  LF,
  NAK,
  SOH,
  STX,
  stripParity,
} from '../wire/index.js';

/** A message from SOH or STX to its BCC. */
export interface Frame {
  readonly kind: 'frame';
  /** A frame has no opener if its STX was lost. */
  readonly opener: typeof SOH | typeof STX | undefined;
  /** What stands between the opener and the ETX or EOT. */
  readonly text: string;
  /** It ended in EOT: more blocks follow. */
  readonly partial: boolean;
  /** The kind of check that its BCC fits; the dialect's own is tried first. */
  readonly passes: CheckKind | undefined;
}

export type Reply = Frame | { readonly kind: 'ack' | 'nak' };

export type Telegram =
  | Frame
  /** Data with no STX: `text` runs to the `!`, and `tail` is the rest of that line. */
  | { readonly kind: 'bare'; readonly text: string; readonly tail: string }
  /** The stream stopped before the telegram's end. */
  | { readonly kind: 'cut'; readonly text: string; readonly framed: boolean }
  /** Another telegram began; what came before it is dropped. `line` includes the line end. */
  | { readonly kind: 'restart'; readonly line: string };

const MAX_IDENTIFICATION_BYTES = 128;
/** The last `/` with three letters and Z. A `)` that nothing opened shows a value or unit such as `imp/kWh)`. */
const IDENTIFICATION = /\/[A-Za-z]{3}(?!.*\/[A-Za-z]{3})(?:[ "-'*-~]|\([ "-'*-~]*\))+\r*\n$/;
const NOT_TEXT = /[^\r\n -~]/;
const CLOSE = 0x29;
const NO_BYTES = Buffer.alloc(0);

export class Scanner {
  private bytes: Buffer = NO_BYTES;
  private end = 0;
  /** Where the message in hand starts, and how far it has been looked at. */
  private start = 0;
  private at = 0;
  private opener: Frame['opener'];
  /** In a telegram without STX: the offset of its `!` from the start, and whether that line has ended. */
  private bang = -1;
  private bangLineEnded = false;

  constructor(private readonly checksum: CheckKind) {}

  /** Bytes that belong to no finished message yet. */
  get held(): number {
    return this.end - this.start;
  }

  get inFrame(): boolean {
    return this.opener !== undefined;
  }

  /** A telegram without STX has reached its `!`. Only silence or a further byte shows that no ETX follows. */
  get mayBeComplete(): boolean {
    return this.bang >= 0;
  }

  push(chunk: Buffer): void {
    const bytes = stripParity(chunk);
    if (this.held === 0) {
      // The chunk is full, so it is never written to.
      this.bytes = bytes;
      this.start = this.at = 0;
      this.end = bytes.length;
      return;
    }
    if (this.end + bytes.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(this.held * 2 + bytes.length);
      this.end = this.bytes.copy(larger, 0, this.start, this.end);
      this.at -= this.start;
      this.start = 0;
      this.bytes = larger;
    }
    this.end += bytes.copy(this.bytes, this.end);
  }

  /** Forgets all that has come so far. */
  clear(): void {
    this.consume(this.end);
  }

  /** The next identification, with its line end. */
  identification(): string | undefined {
    while (this.at < this.end) {
      if (this.bytes[this.at++] !== LF) continue;
      const line = this.identificationBefore(this.at);
      this.consume(this.at);
      if (line !== undefined) return line;
    }
    return undefined;
  }

  /** What follows an identification as a readout. */
  telegram(): Telegram | undefined {
    for (; this.opener === undefined && this.at < this.end; this.at++) {
      const byte = this.bytes[this.at];
      if (this.bang >= 0 && byte === ETX) return this.closeFrame();
      if (this.bangLineEnded) return this.bare();
      if (byte === STX) this.open(STX);
      else if (byte === END && this.bang < 0 && this.followsData()) this.bang = this.at - this.start;
      else if (byte === LF) {
        const line = this.identificationBefore(this.at + 1);
        if (line !== undefined) return this.restart(line, this.at + 1);
        this.bangLineEnded = this.bang >= 0;
      }
    }
    return this.opener === undefined ? undefined : this.frame(true);
  }

  /** What there is of a telegram, once nothing more will come. */
  finishTelegram(): Exclude<Telegram, { kind: 'restart' }> {
    if (this.bang >= 0 && this.at === this.end) return this.bare();
    const cut = { kind: 'cut', text: this.text(this.start, this.end), framed: this.inFrame } as const;
    this.clear();
    return cut;
  }

  /** The next message of programming mode. */
  reply(): Reply | undefined {
    for (; this.opener === undefined && this.at < this.end; this.at++) {
      const byte = this.bytes[this.at];
      if (byte === SOH || byte === STX) this.open(byte);
      else this.start = this.at + 1;
      if (byte === ACK || byte === NAK) {
        this.at++;
        return { kind: byte === ACK ? 'ack' : 'nak' };
      }
    }
    const frame = this.opener === undefined ? undefined : this.frame(false);
    return frame?.kind === 'frame' ? frame : undefined;
  }

  private open(opener: typeof SOH | typeof STX): void {
    this.opener = opener;
    this.start = this.at + 1;
    this.bang = -1;
  }

  private frame(isReadout: boolean): Telegram | undefined {
    const { bytes, end } = this;
    for (let at = this.at; at < end; at++) {
      const byte = bytes[at] ?? 0;
      if (byte > EOT) continue;
      this.at = at;
      if (byte === ETX || (byte === EOT && !isReadout)) return this.closeFrame();
      if (byte !== STX && (byte !== SOH || isReadout)) continue;
      const line = isReadout ? this.identificationBefore(at) : undefined;
      if (line !== undefined) return this.restart(line, at);
      if (this.openedByNoise(byte)) this.open(byte);
    }
    this.at = end;
    return undefined;
  }

  /**
   * Whether a second opener is the true one. After clean text it is taken for a damaged byte instead, as the rest
   * of a frame could pass the BCC by chance.
   */
  private openedByNoise(byte: number): boolean {
    const length = this.at - this.start;
    if (length === 0) return true;
    if (length > MAX_IDENTIFICATION_BYTES) return false;
    const text = this.text(this.start, this.at);
    if (this.opener === SOH) return byte === SOH || !/^[A-Z]\d/.test(text);
    return NOT_TEXT.test(text);
  }

  /** The BCC is the one byte after the ETX or EOT, whatever it looks like. */
  private closeFrame(): Frame | undefined {
    const { at, start, opener } = this;
    if (at + 1 >= this.end) return undefined;
    const fits = (kind: CheckKind) => blockCheck(this.bytes, start, at + 1, kind) === this.bytes[at + 1];
    const other = this.checksum === 'xor' ? 'sum' : 'xor';
    const passes = fits(this.checksum) ? this.checksum : fits(other) ? other : undefined;
    const text = this.text(start, at);
    this.consume(at + 2);
    return { kind: 'frame', opener, text, partial: this.bytes[at] === EOT, passes };
  }

  private bare(): Extract<Telegram, { kind: 'bare' }> {
    const bang = this.start + this.bang;
    const telegram = { text: this.text(this.start, bang + 1), tail: this.text(bang + 1, this.at).trim() };
    this.consume(this.at);
    return { kind: 'bare', ...telegram };
  }

  private restart(line: string, next: number): Telegram {
    this.consume(next);
    return { kind: 'restart', line };
  }

  /** A `!` ends data only after a bracket or at the start of a line: never in an echoed request. */
  private followsData(): boolean {
    let at = this.at - 1;
    while (at >= this.start && (this.bytes[at] === 0x20 || this.bytes[at] === 0x09)) at--;
    return at < this.start || this.bytes[at] === LF || this.bytes[at] === CLOSE;
  }

  private identificationBefore(end: number): string | undefined {
    if (this.bytes[end - 1] !== LF) return undefined;
    let from = end - 1;
    const limit = Math.max(this.start, end - MAX_IDENTIFICATION_BYTES);
    while (from > limit && this.bytes[from - 1] !== LF) from--;
    return end - from < '/ABC5\n'.length ? undefined : IDENTIFICATION.exec(this.text(from, end))?.[0];
  }

  private text(start: number, end: number): string {
    return this.bytes.toString('latin1', start, end);
  }

  private consume(next: number): void {
    this.start = this.at = next;
    this.opener = undefined;
    this.bang = -1;
    this.bangLineEnded = false;
  }
}
