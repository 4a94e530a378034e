/** Free loopback ports for servers that must be told their port. */
import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

/**
 * The first of `count` free ports in a row. They lie below the range from which Linux picks the ports of
 * outgoing connections, so none is taken between this check and its use, or while a server restarts.
 */
export async function freePorts(count = 1): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const first = randomInt(10_000, 32_000 - count);
    const free = await Promise.all(Array.from({ length: count }, (_, i) => isFree(first + i)));
    if (free.every(Boolean)) return first;
  }
  throw new Error(`found no ${count} free ports in a row`);
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}
