/** The keys of a scenario that only `flagfleet run` reads. */
import { z } from 'zod';
import { durationSchema } from '@app/core';

const SHARE_HINT = 'expected a share from 0 to 1, such as 0.99';
const share = z.number(SHARE_HINT).min(0, SHARE_HINT).max(1, SHARE_HINT);

export const runShape = {
  duration: durationSchema.optional().describe('The simulated time that `flagfleet run` plays.'),
  catchUp: z
    .strictObject({
      cycles: z
        .int()
        .min(0)
        .max(100)
        .default(5)
        .describe('How many further cycles a failing meter gets, with the clock held. 0 audits at once.'),
      timeout: durationSchema
        .optional()
        .describe('The longest wall time for catching up. The default is 1h, or 1m with --external.'),
    })
    .prefault({}),
  thresholds: z
    .strictObject({
      completeness: share.default(1).describe('The least share of recorded periods that must be stored.'),
      successRate: share.optional().describe('The least share of reads that must succeed.'),
      latency: z
        .strictObject({
          p50: durationSchema.optional(),
          p95: durationSchema.optional(),
          p99: durationSchema.optional(),
        })
        .optional()
        .describe('The longest wall time of a read, by percentile.'),
      cycleTime: durationSchema.optional().describe('The longest wall time of a collection cycle.'),
      meteringError: share
        .optional()
        .describe("The largest error of any meter's recorded against its injected energy."),
    })
    .prefault({}),
};
