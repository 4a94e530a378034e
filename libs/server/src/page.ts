/** Lists: `{ items, next }`, paged by `limit` and an opaque `cursor`. */
import { z } from 'zod';
import { InputError } from '@app/core';

export const MAX_PAGE_SIZE = 1000;
const LIMIT_HINT = `expected a whole number from 1 to ${MAX_PAGE_SIZE}`;

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

/** Spread this into a list's query schema. */
export const pageShape = {
  limit: z.coerce
    .number(LIMIT_HINT)
    .int(LIMIT_HINT)
    .min(1, LIMIT_HINT)
    .max(MAX_PAGE_SIZE, LIMIT_HINT)
    .default(100),
  cursor: z.string().max(1000).optional().describe('The `next` of the page before'),
};

/** Describes a list in OpenAPI. */
export function pageSchema<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}

/** Makes a page from up to `limit + 1` rows. `positionOf` gives the JSON from which the next page goes on. */
export function pageOf<Row, Item>(
  rows: readonly Row[],
  limit: number,
  itemOf: (row: Row) => Item,
  positionOf: (row: Row) => unknown,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map((row) => itemOf(row)),
    next: last === undefined ? null : Buffer.from(JSON.stringify(positionOf(last))).toString('base64url'),
  };
}

/** The position in a cursor that `pageOf` made. */
export function readCursor<Position>(
  cursor: string | undefined,
  schema: z.ZodType<Position>,
): Position | undefined {
  if (cursor === undefined || cursor === '') return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw new InputError('bad-cursor', 'cursor: expected the "next" of an earlier page of this same list');
  }
}
