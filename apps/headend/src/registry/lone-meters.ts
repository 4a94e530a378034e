/** Any meter answers an empty address. On a shared line, one meter's values would be stored under another's name. */
import { ConflictError, quoted } from '@app/core';
import type { Queryable } from '@app/db';

/** A meter without an address that was there before was alone, so one more than were written is enough to find it. */
const CROWDED = `
  SELECT endpoint FROM (
    SELECT endpoint, count(*) AS written, bool_or(address = '') AS unaddressed
    FROM unnest($1::int[]) AS given(key) JOIN meter USING (key) WHERE retired_at IS NULL GROUP BY 1) AS line,
  LATERAL (
    SELECT count(*) AS meters, bool_or(address = '') AS unaddressed FROM (
      SELECT address FROM meter WHERE endpoint = line.endpoint AND retired_at IS NULL LIMIT written + 1) AS few
  ) AS sample
  WHERE meters > 1 AND (line.unaddressed OR sample.unaddressed) LIMIT 1`;

/** Call it in the transaction that wrote these meters. */
export async function checkLoneMeters(client: Queryable, keys: readonly number[]): Promise<void> {
  const [crowded] = (await client.query<{ endpoint: string }>(CROWDED, [keys])).rows;
  if (crowded)
    throw new ConflictError(
      'address-needed',
      `a meter without an address must be alone on ${quoted(crowded.endpoint)}, since any meter there would answer for it; give each its address`,
    );
}
