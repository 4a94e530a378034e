/** A redis-server of the test's own. It goes away when the test ends. */
import { onTestFinished } from 'vitest';
import { spawnRedis } from './redis-process.js';

/** Gives the function that kills it. */
export async function startRedis(port: number): Promise<() => Promise<void>> {
  const kill = await spawnRedis(port);
  onTestFinished(kill);
  return kill;
}
