/**
 * Picks the requests, `/?address!` CR LF, out of a reader's bytes. A request starts a session whatever came before
 * it, so a reader that abandons one need not wait for the meter's timers. Parity in bit 7 is ignored.
 */
import { CR, END, EOT, ETX, LF, MAX_ADDRESS_LENGTH, START } from '../wire/index.js';
import { CHARACTER_TIMEOUT_MS } from './limits.js';

/** A request, or (with no address) the bytes between requests. */
export interface InputPiece {
  readonly address: string | undefined;
  readonly bytes: Buffer;
  /** When its first byte came. */
  readonly startMs: number;
}

const QUESTION_MARK = 0x3f;
const NO_REQUEST = -1;
const UNFINISHED = -2;

export class RequestScanner {
  /** What may yet become a request. */
  private held: Buffer | undefined;
  private heldSinceMs = 0;
  private lastMs = 0;
  /** The byte before `held`, or else the last byte seen. */
  private before = 0;

  push(chunk: Buffer, wallMs: number): InputPiece[] {
    const pieces: InputPiece[] = [];
    if (chunk.length === 0) return pieces;
    if (this.held && wallMs - this.lastMs >= CHARACTER_TIMEOUT_MS) {
      this.held = undefined;
      this.before = 0;
    }
    const { held } = this;
    const bytes = held ? Buffer.concat([held, chunk]) : chunk;
    // A `/` after the end of a frame may be its BCC. It is passed on at once, and may still open a request.
    let passed = held && endsFrame(this.before) ? 1 : 0;
    let before = this.before;
    this.held = undefined;
    this.lastMs = wallMs;

    for (let at = 0; at < bytes.length; at++) {
      const char = charAt(bytes, at);
      const end = char === START ? requestEnd(bytes, at) : NO_REQUEST;
      if (end === NO_REQUEST) {
        before = char;
        continue;
      }
      const upTo = endsFrame(before) ? at + 1 : at;
      if (upTo > passed)
        pieces.push({ address: undefined, bytes: part(bytes, passed, upTo), startMs: wallMs });
      const startMs = held && at === 0 ? this.heldSinceMs : wallMs;
      if (end === UNFINISHED) {
        this.held = Buffer.from(bytes.subarray(at));
        this.heldSinceMs = startMs;
        passed = bytes.length;
        break;
      }
      pieces.push({ address: addressIn(bytes, at, end), bytes: part(bytes, at, end), startMs });
      before = LF;
      passed = end;
      at = end - 1;
    }
    if (passed < bytes.length) {
      pieces.push({ address: undefined, bytes: part(bytes, passed, bytes.length), startMs: wallMs });
    }
    this.before = before;
    return pieces;
  }
}

/** The index after the request that starts at `start`. */
function requestEnd(bytes: Buffer, start: number): number {
  let mark = 0;
  for (let at = start + 1; at < bytes.length; at++) {
    const char = charAt(bytes, at);
    if (at === start + 1) {
      if (char !== QUESTION_MARK) return NO_REQUEST;
    } else if (mark > 0) {
      if (at === mark + 2) return char === LF ? at + 1 : NO_REQUEST;
      if (char !== CR) return NO_REQUEST;
    } else if (char === END) {
      mark = at;
    } else if (char < 0x20 || char > 0x7e || char === START || at - start - 1 > MAX_ADDRESS_LENGTH) {
      return NO_REQUEST;
    }
  }
  return UNFINISHED;
}

function addressIn(bytes: Buffer, start: number, end: number): string {
  // Node decodes ASCII by clearing bit 7.
  return bytes.toString('ascii', start + 2, end - 3);
}

function charAt(bytes: Buffer, at: number): number {
  return (bytes[at] ?? 0) & 0x7f;
}

function endsFrame(char: number): boolean {
  return char === ETX || char === EOT;
}

function part(bytes: Buffer, start: number, end: number): Buffer {
  return end - start === bytes.length ? bytes : bytes.subarray(start, end);
}
