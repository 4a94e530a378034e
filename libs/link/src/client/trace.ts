/** Turns the bytes of a session into lines for people: control characters by name, and passwords masked. */
import { CONTROL_NAMES, EOT, ETX, LF, SOH } from '@app/flag';

export interface TraceEvent {
  readonly direction: 'sent' | 'received' | 'note';
  /** Printable ASCII only. */
  readonly text: string;
  /** When its first byte was sent or came. */
  readonly wallMs: number;
}

/** Sees all that passes on a link. */
export interface TraceSink {
  sent(bytes: Buffer): void;
  received(bytes: Buffer): void;
  note(text: string): void;
  /** A session or connection has ended. */
  flush?(): void;
}

const MASK = '********';
/** The password of P1 or P2, or the second bracket of W5, to the end of the frame: its BCC tells of it too. */
const SECRET = /((?:P[12]<STX>|W5<STX>[^)]*\))\()(?:.*?(\)<ETX>)(?:<\w+>|.)?|.*)/g;
/** Longer than any command, so that an echoed password is never cut in two. */
const MAX_LINE_BYTES = 1024;

export class Tracer implements TraceSink {
  private line: number[] = [];
  private lineWallMs = 0;

  constructor(private readonly emit: (event: TraceEvent) => void) {}

  sent(bytes: Buffer, wallMs = Date.now()): void {
    this.flush();
    this.emit({ direction: 'sent', text: describeBytes([...bytes]), wallMs });
  }

  /** Gathers whole lines and frames, however they arrive, so that the echo of a password is masked as well. */
  received(bytes: Buffer, wallMs = Date.now()): void {
    for (const byte of bytes) {
      if ((byte & 0x7f) === SOH && this.line.length > MAX_LINE_BYTES / 2) this.flush();
      if (this.line.length === 0) this.lineWallMs = wallMs;
      const previous = (this.line.at(-1) ?? 0) & 0x7f;
      this.line.push(byte);
      const ended = previous === ETX || previous === EOT || (byte & 0x7f) === LF;
      if (ended || this.line.length === MAX_LINE_BYTES) this.flush();
    }
  }

  note(text: string, wallMs = Date.now()): void {
    this.flush();
    this.emit({ direction: 'note', text, wallMs });
  }

  flush(): void {
    if (this.line.length === 0) return;
    this.emit({ direction: 'received', text: describeBytes(this.line), wallMs: this.lineWallMs });
    this.line = [];
  }
}

function describeBytes(bytes: readonly number[]): string {
  const text = bytes
    .map((byte) => nameOf(byte & 0x7f))
    .join('')
    .replace(SECRET, (_, start: string, end?: string) => `${start}${MASK}${end ? `${end}*` : ''}`)
    .replace(/(?:<NUL>){4,}/g, (run) => `<NUL x ${run.length / '<NUL>'.length}>`);
  return bytes.some((byte) => byte > 0x7f) ? `${text}  (bit 7 set)` : text;
}

function nameOf(char: number): string {
  const name = char === 0x7f ? 'DEL' : CONTROL_NAMES[char];
  return name === undefined ? String.fromCharCode(char) : `<${name}>`;
}
