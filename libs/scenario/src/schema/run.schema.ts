/** The keys of a scenario that only `flagfleet run` reads. */
import { z } from 'zod';
import { durationSchema } from '@app/core';

const fraction = z.number().min(0).max(1);

export const runShape = {
  duration: durationSchema.optional().describe('The simulated time that `flagfleet run` plays.'),
  catchUp: z
    .strictObject({
      cycles: z.int().min(0).max(100).default(5).describe('Further cycles, at most, with the clock held.'),
    })
    .prefault({}),
  thresholds: z
    .strictObject({
      completeness: fraction.default(1).describe('The least share of recorded periods that must be stored.'),
      successRate: fraction.optional().describe('The least share of sessions that must succeed.'),
      latency: z
        .strictObject({
          p50: durationSchema.optional(),
          p95: durationSchema.optional(),
          p99: durationSchema.optional(),
        })
        .optional()
        .describe('The longest wall time of a read, by percentile.'),
      cycleTime: durationSchema.optional().describe('The longest wall time of a collection cycle.'),
      meteringError: fraction.optional().describe('The largest error of recorded against injected energy.'),
    })
    .prefault({}),
};
