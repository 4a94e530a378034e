/** A redis-server that saves nothing. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { waitFor } from './servers.js';

/** Gives the function that kills it. */
export async function spawnRedis(port: number): Promise<() => Promise<void>> {
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '']);
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new Error('this needs Redis: apt-get install redis-server', { cause });
  });
  const exited = once(child, 'exit');
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  let log = '';
  child.stdout.on('data', (chunk: Buffer) => (log += chunk.toString()));
  try {
    await waitFor('Redis to be ready', () => log.includes('Ready to accept connections'), 30_000);
  } catch (error) {
    await kill();
    throw error;
  }
  return kill;
}
