/**
 * One process to a data folder. The lock is a listening local socket named after the folder, so the system
 * frees it however its holder ends, and no process id can be mistaken for a live one.
 */
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { access, constants, mkdir, realpath, rm } from 'node:fs/promises';
import { type Server, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, codeOf, messageOf } from '@app/core';

/** Makes the folder if need be, and holds it until `release` or the end of the process. */
export async function lockDataFolder(folder: string): Promise<{ release(): Promise<void> }> {
  const name = socketName(await usableFolder(folder));
  const server = (await listen(name)) ?? (await takeOver(name));
  if (!server)
    throw new InputError(
      'data-dir-in-use',
      `the data folder ${folder} is in use by another flagfleet; stop that one, or choose another --data-dir`,
    );
  return { release: () => new Promise((resolve) => server.close(() => resolve())) };
}

async function usableFolder(folder: string): Promise<string> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    return await realpath(folder);
  } catch (error) {
    throw new InputError(
      'bad-data-dir',
      `cannot keep data in ${folder} (${codeOf(error) ?? messageOf(error)}); choose another --data-dir`,
    );
  }
}

function socketName(folder: string): string {
  const name = `flagfleet-${createHash('sha256').update(folder).digest('hex').slice(0, 24)}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), name);
}

async function listen(name: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(name), 'listening');
    return server;
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') return undefined;
    throw error;
  }
}

/** Where the socket is a file, as on macOS, the file outlives a killed holder. */
async function takeOver(name: string): Promise<Server | undefined> {
  if (!name.startsWith('/')) return undefined;
  const socket = connect(name);
  try {
    await once(socket, 'connect');
    return undefined;
  } catch {
    await rm(name, { force: true });
    return await listen(name);
  } finally {
    socket.destroy();
  }
}
