/** The meters that a query is about, and how to ask the workers about many of them in bounded memory. */
import { z } from 'zod';
import { NotFoundError, quoted } from '@app/core';
import type { Fleet } from './fleet.js';

const MAX_LISTED_METERS = 10_000;

export const selectionShape = {
  group: z.string().max(64).optional(),
  meters: z
    .string()
    .transform((text) => text.split(',').map((address) => address.trim()))
    .pipe(z.array(z.string().min(1).max(64)).max(MAX_LISTED_METERS))
    .optional()
    .describe(`Addresses with commas between them, at most ${MAX_LISTED_METERS}`),
};

export interface Selection {
  readonly group?: string | undefined;
  readonly meters?: readonly string[] | undefined;
}

/** In the fleet's order, removed meters too. Names that do not exist are refused at once. */
export function select(
  { plan: { layout } }: Fleet,
  { group, meters }: Selection,
  from = 0,
): Iterable<number> {
  const blocks = layout.blocks.filter((block) => group === undefined || block.name === group);
  if (blocks.length === 0)
    throw new NotFoundError('unknown-group', `there is no group ${quoted(group ?? '')}`);
  if (!meters)
    return (function* () {
      for (const { firstIndex, count } of blocks)
        for (let index = Math.max(from, firstIndex); index < firstIndex + count; index++) yield index;
    })();
  const indexes = meters.map((address) => {
    const index = layout.indexOf(address);
    if (index === undefined)
      throw new NotFoundError('unknown-meter', `no meter has the address ${quoted(address)}`);
    return index;
  });
  return [...new Set(indexes)]
    .filter((index) => index >= from && blocks.includes(layout.blockOf(index)))
    .sort((a, b) => a - b);
}

/**
 * Asks each worker about its part of each batch, and gives the answers in the order of the indexes, so that
 * they do not depend on the number of workers. The next batch is worked on while this one is used.
 */
export async function* gather<Answer>(
  fleet: Fleet,
  indexes: Iterable<number>,
  batchSize: number,
  ask: (slot: number, indexes: number[]) => Promise<Answer[]>,
): AsyncGenerator<Answer[]> {
  let pending: Promise<Answer[]> | undefined;
  for (const batch of batchesOf(indexes, batchSize)) {
    const next = askAll(fleet, batch, ask);
    // It is awaited in its turn, unless the consumer stops first.
    next.catch(() => undefined);
    if (pending) yield await pending;
    pending = next;
  }
  if (pending) yield await pending;
}

export function* batchesOf<Item>(items: Iterable<Item>, size: number): Generator<Item[]> {
  let batch: Item[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

async function askAll<Answer>(
  fleet: Fleet,
  batch: number[],
  ask: (slot: number, indexes: number[]) => Promise<Answer[]>,
): Promise<Answer[]> {
  const answers = new Map<number, Answer>();
  const slots = new Set(batch.map((index) => fleet.slotOf(index)));
  await Promise.all(
    [...slots].map(async (slot) => {
      const own = batch.filter((index) => fleet.slotOf(index) === slot);
      (await ask(slot, own)).forEach((answer, place) => answers.set(own[place] as number, answer));
    }),
  );
  return batch.map((index) => answers.get(index) as Answer);
}
