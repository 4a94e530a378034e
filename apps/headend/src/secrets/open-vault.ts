/** Opens the vault, having made sure that its key is the database's. */
import { InputError } from '@app/core';
import type { Database } from '@app/db';
import type { PasswordKey } from './password-key.js';
import { PasswordVault } from './password-vault.js';

const SETTING = 'password-key-check';

/** The first process leaves a sealed word behind. One with another key would fail on every meter, so it does not start. */
export async function openVault({ prisma }: Database, key: PasswordKey): Promise<PasswordVault> {
  const vault = new PasswordVault(key.secret);
  await prisma.setting.createMany({
    data: { key: SETTING, value: vault.seal(SETTING) },
    skipDuplicates: true,
  });
  const { value } = await prisma.setting.findUniqueOrThrow({ where: { key: SETTING } });
  if (typeof value === 'string' && vault.holds(value, SETTING)) return vault;
  throw new InputError(
    'wrong-key',
    `the key in ${key.source} is not the one that this database's meter passwords are encrypted with; set FLAGFLEET_KEY to that one (docs/deployment.md tells what to do if it is lost)`,
  );
}
