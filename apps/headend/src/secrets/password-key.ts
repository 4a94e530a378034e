/** Where the key to the meters' passwords comes from. */
import { randomBytes } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError, codeOf } from '@app/core';

export interface PasswordKey {
  readonly secret: string;
  /** For messages: the variable or the file. */
  readonly source: string;
}

const FILE_NAME = 'password.key';
const MIN_LENGTH = 16;

/**
 * The given key, or else one from a file that is made at the first start. The file lies beside an embedded
 * database. For an outside database it lies in the user's settings, so that all processes of a machine agree.
 */
export async function findPasswordKey(options: {
  passwordKey?: string | undefined;
  dataDir: string;
  databaseUrl?: string | undefined;
}): Promise<PasswordKey> {
  if (options.passwordKey !== undefined)
    return checked({ secret: options.passwordKey, source: 'FLAGFLEET_KEY' });
  const inDataFolder = join(options.dataDir, FILE_NAME);
  if (options.databaseUrl === undefined) return keyFile(inDataFolder);
  const settings = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  // A service's user often has no home to write to.
  return keyFile(join(settings, 'flagfleet', FILE_NAME)).catch(() => keyFile(inDataFolder));
}

async function keyFile(path: string): Promise<PasswordKey> {
  let text: string;
  try {
    text = await readFile(path, 'utf8').catch(() => createKeyFile(path));
  } catch (error) {
    throw new InputError(
      'no-key',
      `cannot keep the password key in ${path} (${codeOf(error) ?? 'unknown cause'}); set FLAGFLEET_KEY`,
    );
  }
  return checked({ secret: text.trim(), source: path });
}

/** Linking a finished file into place lets processes that start together end up with one whole key. */
async function createKeyFile(path: string): Promise<string> {
  const draft = `${path}.${randomBytes(6).toString('hex')}`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
  return readFile(path, 'utf8');
}

function checked(key: PasswordKey): PasswordKey {
  if (key.secret.length >= MIN_LENGTH) return key;
  throw new InputError(
    'weak-key',
    `${key.source} needs at least ${MIN_LENGTH} characters; make a key with: openssl rand -hex 32`,
  );
}
