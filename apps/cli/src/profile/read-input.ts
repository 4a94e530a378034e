/** Opens a file that the user named, up to a limit. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InputError, fileCauseOf } from '@app/core';

/** A plain file is streamed, which keeps it out of memory. A pipe can be read only once, and so is gathered. */
export async function readInput(
  path: string,
  maxBytes: number,
  onProgress: (share: number) => void,
): Promise<Buffer | (() => AsyncIterable<Buffer>)> {
  const stats = await stat(path).catch(refuse);
  const tooLarge = new InputError(
    'too-large',
    `the file is over the limit of ${maxBytes / 2 ** 20} MiB; split it`,
  );
  if (stats.size > maxBytes) throw tooLarge;
  async function* pieces(): AsyncGenerator<Buffer> {
    const stream = createReadStream(path, { end: maxBytes });
    try {
      for await (const piece of stream as AsyncIterable<Buffer>) {
        if (stats.size > 0) onProgress(Math.min(1, stream.bytesRead / stats.size));
        yield piece;
      }
    } catch (error) {
      refuse(error);
    }
    if (stream.bytesRead > maxBytes) throw tooLarge;
  }
  if (stats.isFile()) return pieces;
  const all: Buffer[] = [];
  for await (const piece of pieces()) all.push(piece);
  return Buffer.concat(all);
}

function refuse(error: unknown): never {
  throw new InputError('unreadable-file', fileCauseOf(error));
}
