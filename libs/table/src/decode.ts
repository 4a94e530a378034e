/** Bytes to text, in whichever encoding they were saved. */
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError, quoted } from '@app/core';

const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe0000: 'utf-32le', fffe: 'utf-16le', feff: 'utf-16be' };

/** A whole file's text, without its byte-order mark. Lines that are not UTF-8 are read as Windows-1252. */
export function decodeText(bytes: Uint8Array, encoding?: string): string {
  const decoder = decoderFor(bufferOf(bytes), encoding);
  return decoder.write(bufferOf(bytes)) + decoder.end();
}

export interface Decoder {
  readonly encoding: string;
  write(bytes: Buffer): string;
  end(): string;
}

export function decoderFor(head: Buffer, asked?: string): Decoder {
  const encoding = asked ?? markedEncoding(head) ?? 'utf-8';
  if (/^(utf-?8|(us-)?ascii)$/i.test(encoding)) return new MostlyUtf8(head);
  const name: string = encoding;
  if (!iconv.encodingExists(encoding))
    throw new InputError('unknown-encoding', `${quoted(name)} is not an encoding; try utf-8 or windows-1252`);
  const decoder = iconv.getDecoder(encoding);
  return { encoding, write: (bytes) => decoder.write(bytes), end: () => decoder.end() ?? '' };
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function markedEncoding(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 4);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  const start = head.subarray(0, 200);
  const zerosAt = (parity: number) => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > start.length / 4 && zerosAt(0) === 0) return 'utf-16le';
  if (zerosAt(0) > start.length / 4 && zerosAt(1) === 0) return 'utf-16be';
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  return /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start.toString('latin1'))?.[1];
}

/** Decides line by line, since a file edited on two systems holds both encodings. */
class MostlyUtf8 implements Decoder {
  readonly encoding: string;
  private held: Buffer = Buffer.alloc(0);
  private begun = false;

  constructor(head: Buffer) {
    this.encoding = isUtf8(head.subarray(0, wholeLength(head))) ? 'utf-8' : 'windows-1252';
  }

  write(bytes: Buffer): string {
    const all = this.held.length > 0 ? Buffer.concat([this.held, bytes]) : bytes;
    const length = wholeLength(all);
    this.held = Buffer.from(all.subarray(length));
    return this.decode(all.subarray(0, length));
  }

  end(): string {
    return this.decode(this.held);
  }

  private decode(bytes: Buffer): string {
    const text = !this.begun && bytes.toString('hex', 0, 3) === 'efbbbf' ? bytes.subarray(3) : bytes;
    this.begun ||= bytes.length > 0;
    if (isUtf8(text)) return text.toString();
    return text.toString('latin1').replace(/[\x80-\xff][^\r\n]*/g, (rest) => {
      const line = Buffer.from(rest, 'latin1');
      return isUtf8(line) ? line.toString() : iconv.decode(line, 'windows-1252');
    });
  }
}

/** The length without a last UTF-8 character, which may be cut short. */
function wholeLength(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 4; at--) {
    const byte = bytes[at] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}
