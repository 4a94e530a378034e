/** One endpoint and address are one meter. In service under two ids, its energy would count twice. */
import { quoted } from '@app/core';
import type { Queryable } from '@app/db';
import { normalAddress } from '@app/flag';
import type { MeterEntry } from './meter-fields.js';
import type { StoredMeter } from './registry-writer.js';

export type Placed = Pick<StoredMeter, 'id' | 'address' | 'endpoint'>;
type Holder = Pick<StoredMeter, 'id' | 'provisional'> & { key: number };

/** It has no join, so it takes one pass whatever the planner believes of a table that was just filled. */
const SHARED_PLACES = `
  SELECT json_agg(json_build_object('key', key, 'id', id, 'provisional', provisional) ORDER BY key) AS holders
  FROM meter WHERE endpoint = ANY ($1::text[]) AND ltrim(address, '0') = ANY ($2::text[])
    AND address <> '' AND retired_at IS NULL
  GROUP BY endpoint, ltrim(address, '0') HAVING count(*) > 1`;

/** By the id of each of these meters that has one, the meter that was in its place first. Call it after writing them. */
export async function findTwins(client: Queryable, placed: readonly Placed[]): Promise<Map<string, Holder>> {
  const twins = new Map<string, Holder>();
  if (placed.length === 0) return twins;
  const { rows } = await client.query<{ holders: [Holder, ...Holder[]] }>(SHARED_PLACES, [
    [...new Set(placed.map(({ endpoint }) => endpoint))],
    placed.map(({ address }) => address.replace(/^0+/, '')),
  ]);
  const ids = new Set(rows.length > 0 ? placed.map(({ id }) => id) : []);
  for (const { holders } of rows) {
    const first = holders.find(({ id }) => !ids.has(id)) ?? holders[0];
    for (const { id } of holders) if (id !== first.id && ids.has(id)) twins.set(id, first);
  }
  return twins;
}

/** By the id of each of a simulator's meters that is in service under an id of the operator's, that id. */
export async function findOwnIds(
  client: Queryable,
  entries: readonly MeterEntry[],
): Promise<Map<string, string>> {
  const { rows } = await client.query<Placed>(
    `SELECT id, address, endpoint FROM meter
     WHERE endpoint = ANY ($1::text[]) AND retired_at IS NULL AND NOT (simulated AND id = address)`,
    [[...new Set(entries.map(({ endpoint }) => endpoint))]],
  );
  const idsByPlace = new Map(rows.map((row) => [placeOf(row), row.id]));
  const ownIds = new Map<string, string>();
  for (const entry of entries) {
    const ownId = idsByPlace.get(placeOf(entry));
    if (ownId !== undefined && ownId !== entry.id) ownIds.set(entry.id, ownId);
  }
  return ownIds;
}

export function describeTwin({ id }: Holder): string {
  return `the meter ${quoted(id)} has this endpoint and address, leading zeros aside, and its energy would count twice; change or retire one of them`;
}

function placeOf({ endpoint = '', address = '' }: MeterEntry): string {
  return `${endpoint} ${normalAddress(address)}`;
}
