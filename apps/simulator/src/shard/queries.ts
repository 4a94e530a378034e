/** What the main thread may ask of a worker. Arguments and results cross between threads, so they are plain data. */
import type { Shard } from './shard.js';
import { type TruthRange, truthOf } from './truth.js';

export const QUERIES = {
  console: (shard: Shard, index: number, input: string) =>
    shard.meters.get(index).console(input, shard.clock.now()),
  snapshot: (shard: Shard, index: number) => shard.meters.peek(index).snapshot(shard.clock.now()),
  truth: (shard: Shard, indexes: number[], range: TruthRange) => truthOf(shard, indexes, range),
  metering: (shard: Shard, indexes: number[]) =>
    indexes.map((index) => shard.meters.peek(index).metering(shard.clock.now())),
  startTrace: (shard: Shard, index: number) => shard.traces.start(index),
  stopTrace: (shard: Shard, index: number) => shard.traces.stop(index),
  readTrace: (shard: Shard, index: number) => shard.traces.read(index),
  press: (shard: Shard, index: number) => shard.act(index, { kind: 'button', atMs: shard.clock.now() }),
};

export type QueryName = keyof typeof QUERIES;
export type QueryArguments<Name extends QueryName> = (typeof QUERIES)[Name] extends (
  shard: Shard,
  ...rest: infer Rest
) => unknown
  ? Rest
  : never;
export type QueryResult<Name extends QueryName> = ReturnType<(typeof QUERIES)[Name]>;
