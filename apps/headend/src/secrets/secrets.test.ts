import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { findPasswordKey } from './password-key.js';
import { PasswordVault } from './password-vault.js';

describe('PasswordVault', () => {
  const vault = new PasswordVault('one key for the tests');

  it('never seals a password the same way twice', () => {
    const sealed = Array.from({ length: 2000 }, () => vault.seal('00000000'));
    expect(new Set(sealed).size).toBe(2000);
    expect(new Set(sealed.map((text) => vault.open(text)))).toEqual(new Set(['00000000']));
  });

  it('opens only with the same key, and only what is whole', () => {
    const sealed = vault.seal('s3cret');
    expect(new PasswordVault('one key for the tests').open(sealed)).toBe('s3cret');
    expect(() => new PasswordVault('another key').open(sealed)).toThrow(/another key/);
    expect(() => vault.open(sealed.slice(0, -2))).toThrow(/another key/);
  });
});

describe('findPasswordKey', () => {
  let folder: string;

  beforeEach(async () => {
    folder = await mkdtemp(join(tmpdir(), 'flagfleet-key-'));
    vi.stubEnv('XDG_CONFIG_HOME', join(folder, 'settings'));
  });

  afterEach(async () => {
    vi.unstubAllEnvs();
    await rm(folder, { recursive: true });
  });

  it('keeps a private file beside an embedded database', async () => {
    const key = await findPasswordKey({ dataDir: folder });
    expect(await findPasswordKey({ dataDir: folder })).toEqual(key);
    expect(await readdir(folder)).toEqual(['password.key']);
    expect((await stat(key.source)).mode & 0o777).toBe(0o600);
  });

  it('gives one key to processes that start together on an outside database', async () => {
    const starts = ['a', 'b', 'c'].map((name) =>
      findPasswordKey({ dataDir: join(folder, name), databaseUrl: 'postgresql://' }),
    );
    expect(new Set((await Promise.all(starts)).map((key) => key.secret)).size).toBe(1);
  });

  it('refuses a short key', async () => {
    await expect(findPasswordKey({ dataDir: folder, passwordKey: 'short' })).rejects.toThrow(/FLAGFLEET_KEY/);
  });
});
