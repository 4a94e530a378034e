/** Unpacks zip and gzip as streams, within limits that a zip bomb cannot pass. */
import { Readable, type Transform, pipeline } from 'node:stream';
import { crc32, createGunzip, createInflateRaw } from 'node:zlib';
import { InputError, messageOf, quoted } from '@app/core';

export const PIECE_BYTES = 2 ** 16;
const MIB = 2 ** 20;
const MAX_UNPACKED_BYTES = 512 * MIB;
/** Tables of readings shrink 5 to 50 times. Small files may do better, and do no harm. */
const MAX_RATIO = 200;
const ALWAYS_ALLOWED_BYTES = 16 * MIB;
const MAX_ENTRIES = 1000;

export interface ZipEntry {
  name: string;
  size: number;
  read(onProgress?: (share: number) => void): AsyncGenerator<Buffer>;
}

/** The files of an archive, from its central directory (PKWARE APPNOTE 4.3.12 and 4.3.16). */
export function zipEntries(zip: Buffer): ZipEntry[] {
  const end = zip.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  if (end < 0 || end + 22 > zip.length) throw damaged('its directory is missing');
  const count = zip.readUInt16LE(end + 10);
  if (count > MAX_ENTRIES)
    throw new InputError('too-large', `the archive holds more than the limit of ${MAX_ENTRIES} files`);
  const entries: ZipEntry[] = [];
  for (let at = zip.readUInt32LE(end + 16); entries.length < count;) {
    if (at + 46 > end || zip.readUInt32LE(at) !== 0x02014b50) throw damaged('its directory is broken');
    entries.push(entryAt(zip, at));
    at += 46 + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
  checkUnpacked(
    entries.reduce((total, entry) => total + entry.size, 0),
    zip.length,
  );
  return entries;
}

export async function* gunzipped(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: PIECE_BYTES });
  let size = 0;
  for await (const piece of through(packed, gunzip)) {
    checkUnpacked((size += piece.length), gunzip.bytesWritten);
    yield piece;
  }
}

export function* piecesOf(bytes: Buffer, onProgress?: (share: number) => void): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    onProgress?.(at / bytes.length);
    yield bytes.subarray(at, at + PIECE_BYTES);
  }
}

function entryAt(zip: Buffer, at: number): ZipEntry {
  const name = zip.toString('utf8', at + 46, at + 46 + zip.readUInt16LE(at + 28));
  const [packedSize, size, local] = sizesAt(zip, at);
  const method = zip.readUInt16LE(at + 10);
  async function* read(onProgress?: (share: number) => void): AsyncGenerator<Buffer> {
    if (zip.readUInt16LE(at + 8) & 1 || (method !== 0 && method !== 8))
      throw new InputError(
        'bad-zip',
        `${quoted(name)} is encrypted or packed in a rare way; unpack it first`,
      );
    if (local + 30 > zip.length) throw damaged('it is cut short');
    const from = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    const packed = piecesOf(zip.subarray(from, from + packedSize));
    let [done, check] = [0, 0];
    for await (const piece of method === 0
      ? packed
      : through(packed, createInflateRaw({ chunkSize: PIECE_BYTES }))) {
      if ((done += piece.length) > size)
        throw new InputError(
          'zip-bomb',
          `${quoted(name)} unpacks to more than its stated size, as a zip bomb does`,
        );
      check = crc32(piece, check);
      onProgress?.(done / size);
      yield piece;
    }
    if (check !== zip.readUInt32LE(at + 16)) throw damaged('a checksum is wrong');
  }
  return { name, size, read };
}

/** Packed size, size and place. Some writers put them in the ZIP64 extra field (APPNOTE 4.5.3), however small. */
function sizesAt(zip: Buffer, at: number): [number, number, number] {
  const from = at + 46 + zip.readUInt16LE(at + 28);
  let extra = zip.subarray(from, from + zip.readUInt16LE(at + 30));
  while (extra.length >= 4 && extra.readUInt16LE(0) !== 1) extra = extra.subarray(4 + extra.readUInt16LE(2));
  let next = 4;
  const field = (offset: number) => {
    const value = zip.readUInt32LE(at + offset);
    if (value !== 0xffffffff || next + 8 > extra.length) return value;
    return Number(extra.readBigUInt64LE((next += 8) - 8));
  };
  const size = field(24);
  return [field(20), size, field(42)];
}

async function* through(
  packed: Iterable<Buffer> | AsyncIterable<Buffer>,
  inflate: Transform,
): AsyncGenerator<Buffer> {
  try {
    // The pipeline's failures reach the loop through `inflate`.
    yield* pipeline(Readable.from(packed), inflate, () => undefined) as AsyncIterable<Buffer>;
  } catch (error) {
    throw damaged(messageOf(error));
  }
}

function checkUnpacked(size: number, packedSize: number): void {
  if (size <= Math.min(MAX_UNPACKED_BYTES, Math.max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * packedSize))) return;
  throw new InputError(
    'zip-bomb',
    `the archive unpacks to more than the limit of ${MAX_UNPACKED_BYTES / MIB} MiB or ${MAX_RATIO} times its size, ` +
      'as a zip bomb does; if you trust it, unpack it or save it as CSV',
  );
}

function damaged(cause: string): InputError {
  return new InputError('bad-zip', `the archive is damaged: ${cause}; download or save it again`);
}
