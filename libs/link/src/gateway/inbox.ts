/** A reader's input that a line has not yet acted on: requests, and the bytes between them. */
import { type InputPiece, RequestScanner } from '@app/flag';

/** A meter gets its input in portions, so that a flood of short commands cannot draw all their answers at once. */
const PORTION_BYTES = 64;

export class Inbox {
  /** The bytes that wait. */
  size = 0;
  private pieces: InputPiece[] = [];
  private readonly scanner = new RequestScanner();

  get next(): InputPiece | undefined {
    return this.pieces[0];
  }

  add(chunk: Buffer, wallMs: number): void {
    for (const piece of this.scanner.push(chunk, wallMs)) {
      this.pieces.push(piece);
      this.size += piece.bytes.length;
    }
  }

  /** Removes the next piece, or a portion of it, and gives its bytes. */
  take(piece: InputPiece): Buffer {
    const whole = piece.bytes.length <= PORTION_BYTES;
    const bytes = whole ? piece.bytes : piece.bytes.subarray(0, PORTION_BYTES);
    if (whole) this.pieces.shift();
    else this.pieces[0] = { ...piece, bytes: piece.bytes.subarray(PORTION_BYTES) };
    this.size -= bytes.length;
    return bytes;
  }

  /** A reader that sends one request after another has given up on the first. */
  dropSupersededRequests(): void {
    for (let first = this.next; first?.address !== undefined; first = this.next) {
      if (this.pieces[1]?.address === undefined) return;
      this.take(first);
    }
  }

  clear(): void {
    this.pieces = [];
    this.size = 0;
  }
}
