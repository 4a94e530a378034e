/** Reads a file that the user named, up to a limit. */
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { InputError, codeOf, messageOf } from '@app/core';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'you may not read it',
};

export async function readInput(path: string, maxBytes: number): Promise<Buffer> {
  const tooLarge = new InputError(
    'too-large',
    `${path} is over the limit of ${maxBytes / 2 ** 20} MiB; split it`,
  );
  try {
    const stats = await stat(path);
    if (stats.size > maxBytes) throw tooLarge;
    if (stats.isFile()) return await readFile(path);
    // A pipe or a device does not tell its size.
    const bytes = Buffer.concat((await createReadStream(path, { end: maxBytes }).toArray()) as Buffer[]);
    if (bytes.length > maxBytes) throw tooLarge;
    return bytes;
  } catch (error) {
    if (error === tooLarge) throw error;
    throw new InputError(
      'unreadable-file',
      `cannot read ${path}: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error)}`,
    );
  }
}
