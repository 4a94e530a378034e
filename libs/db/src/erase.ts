/** Removes the embedded database. */
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '@app/core';
import { PASSWORD_FILE, endOrphan } from './embedded/cluster.js';

/** The caller must have made sure that no other process uses the folder. Nothing else in it is touched. */
export async function eraseDatabase(dataDir: string): Promise<void> {
  const folder = resolve(dataDir, 'postgres');
  if (!existsSync(folder)) return;
  if (!existsSync(resolve(folder, PASSWORD_FILE)))
    throw new InputError(
      'not-our-database',
      `${folder} was not made by flagfleet; move it, or choose another --data-dir`,
    );
  await endOrphan(folder);
  for (const path of [folder, `${folder}.log`, `${folder}.url`])
    await rm(path, { recursive: true, force: true });
}
