/** Runs work with servers and folders that are gone afterwards, whatever happens. */
import { Lab } from '../../test/support/servers.js';

export async function withLab<Result>(work: (lab: Lab) => Promise<Result>): Promise<Result> {
  const lab = new Lab();
  try {
    return await work(lab);
  } finally {
    await lab.close();
  }
}
