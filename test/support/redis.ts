/** A redis-server of the test's own, which saves nothing. It goes away when the test ends. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { waitFor } from './servers.js';

/** Gives the function that kills it. */
export async function startRedis(port: number): Promise<() => Promise<void>> {
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '']);
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new Error('these tests need Redis: apt-get install redis-server', { cause });
  });
  const exited = once(child, 'exit');
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(kill);
  let log = '';
  child.stdout.on('data', (chunk: Buffer) => (log += chunk.toString()));
  await waitFor('Redis to be ready', () => log.includes('Ready to accept connections'));
  return kill;
}
