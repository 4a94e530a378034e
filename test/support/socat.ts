/** Pseudo-terminals made by Debian's socat. Each goes away when the test ends. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { waitFor } from './servers.js';

/** Two devices joined like a null-modem cable. Gives the function that unplugs it. */
export function ptyPair(first: string, second: string): Promise<() => Promise<void>> {
  return socat([pty(first), pty(second)], [first, second]);
}

/** A device that leads to a local TCP port. */
export function ptyToPort(path: string, port: number): Promise<() => Promise<void>> {
  return socat([pty(path), `tcp:127.0.0.1:${port},nodelay`], [path]);
}

function pty(path: string): string {
  return `pty,raw,echo=0,link=${path}`;
}

async function socat(addresses: string[], links: string[]): Promise<() => Promise<void>> {
  const child = spawn('socat', addresses, { stdio: 'ignore' });
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new Error('these tests need socat: apt-get install socat', { cause });
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill();
    await exited;
  };
  onTestFinished(stop);
  await waitFor('socat to make its devices', () => links.every((link) => existsSync(link)));
  return stop;
}
