/**
 * A spreadsheet that opens an inventory turns 00012345 into 12345. Taken at its word, the file would register each
 * meter a second time, and the fleet's energy would count twice. The registry still knows the zeros.
 */
import { quoted } from '@app/core';
import type { Queryable } from '@app/db';
import type { PasswordVault } from '../secrets/password-vault.js';
import type { MeterEntry } from './meter-fields.js';
import type { StoredMeter } from './registry-writer.js';

type Known = Pick<StoredMeter, 'id' | 'address' | 'endpoint' | 'expectedSerial' | 'passwordSealed'>;

/** Of ids that differ only in their zeros, one that is given exactly comes last. */
const KNOWN = `
  SELECT name, id, address, endpoint, expected_serial AS "expectedSerial", password_sealed AS "passwordSealed"
  FROM unnest($1::text[]) AS given(name) JOIN meter ON ltrim(id, '0') = ltrim(name, '0')
  WHERE id = name OR (name ~ '^[1-9][0-9]*$' AND id LIKE '0%') ORDER BY id = name, key DESC`;

/** Puts back into the entries the zeros that stored meters have, and gives warnings of what it did. */
export async function restoreLostZeros(
  entries: readonly MeterEntry[],
  client: Queryable,
  vault: PasswordVault,
): Promise<string[]> {
  const ids = new Set(entries.map(({ id }) => id));
  const { rows } = await client.query<Known & { name: string }>(KNOWN, [[...ids]]);
  const knownByName = new Map(rows.map((row) => [row.name, row]));
  const restored: string[] = [];
  const doubtful: Known[] = [];
  for (const entry of entries) {
    const known = knownByName.get(entry.id);
    if (!known || (known.id !== entry.id && ids.has(known.id))) continue;
    const isSameMeter =
      known.id === entry.id ||
      (known.endpoint === entry.endpoint && asNumber(known.address) === asNumber(entry.address ?? ''));
    if (!isSameMeter) doubtful.push(known);
    else if (restore(entry, known, vault)) restored.push(known.id);
  }
  return [
    restored[0] !== undefined &&
      `kept the leading zeros that the file has lost, for ${quoted(restored[0])}${others(restored)}`,
    doubtful[0] !== undefined &&
      `a new meter's id differs only by leading zeros from ${quoted(doubtful[0].id)}${others(doubtful)}; ` +
        'if a spreadsheet dropped them, retire the new one and format the column as text',
  ].filter((warning) => warning !== false);
}

function restore(entry: MeterEntry, known: Known, vault: PasswordVault): boolean {
  const fields = (['id', 'address', 'expectedSerial'] as const).filter((field) =>
    hasLostZeros(entry[field], known[field]),
  );
  for (const field of fields) entry[field] = known[field] ?? '';
  const isPasswordCut = hasLostZeros(
    entry.password,
    entry.password ? vault.tryOpen(known.passwordSealed) : null,
  );
  if (isPasswordCut) delete entry.password;
  return isPasswordCut || fields.length > 0;
}

function hasLostZeros(given: string | null | undefined, stored: string | null): boolean {
  return stored !== null && given !== stored && given === asNumber(stored);
}

function asNumber(text: string): string {
  return text.replace(/^0+(?=\d+$)/, '');
}

function others({ length }: readonly unknown[]): string {
  return length > 1 ? ` and ${length - 1} more` : '';
}
