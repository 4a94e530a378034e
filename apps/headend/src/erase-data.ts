/** Starting over. */
import { eraseDatabase } from '@app/db';
import { lockDataFolder } from '@app/server';

/** Removes the embedded database from a data folder. The password key stays, as backups may need it. */
export async function eraseHeadendData(dataDir: string): Promise<void> {
  const lock = await lockDataFolder(dataDir);
  try {
    await eraseDatabase(dataDir);
  } finally {
    await lock.release();
  }
}
