/** A group: meters that share their settings and their kind of load. */
import { z } from 'zod';
import { SECOND_MS, durationSchema, zoneSchema } from '@app/core';
import { dialectSchema, lineSettingsSchema } from '@app/flag';
import { loadSpecSchema } from '@app/load';
import { meterSettingsSchema } from '@app/meter';
import { LIMITS } from './limits.js';

export const addressSchema = z
  .union([z.string(), z.int().nonnegative()], 'expected an address such as "10000001"')
  .transform(String)
  .pipe(z.string().regex(/^[0-9A-Za-z]{1,32}$/, 'expected 1 to 32 digits or letters'));

export const groupNameSchema = z
  .string()
  .min(1)
  .max(64)
  .regex(/^[^\p{Cc}]*$/u, 'expected no control characters');

export const collectSchema = z.strictObject({
  every: durationSchema
    .refine((ms) => ms >= SECOND_MS && ms <= LIMITS.collectEveryMs, 'expected 1s to 366d')
    .optional()
    .describe('Simulated time from one collection cycle to the next. The default is 15m.'),
  correctClockBeyond: durationSchema
    .refine((ms) => ms >= SECOND_MS, 'expected 1s or more, as meters tell whole seconds')
    .optional()
    .describe("The head-end sets a meter's clock when it is off by more than this. The default is never."),
});

export const groupSchema = z.strictObject({
  name: groupNameSchema.optional(),
  count: z.int().min(1).max(LIMITS.meters).default(1),
  firstAddress: addressSchema
    .refine((address) => /\d$/.test(address), 'expected an address that ends in a digit')
    .optional()
    .describe('The others count up from it. The default follows the group before, from 10000001.'),
  zone: zoneSchema.optional().describe("The meters' local time, if not that of the clock."),
  load: loadSpecSchema.prefault({ model: 'household' }),
  meter: meterSettingsSchema.prefault({}),
  line: lineSettingsSchema.prefault({}),
  dialect: dialectSchema.optional().describe('How the inventory tells a head-end to read these meters.'),
  collect: collectSchema.optional(),
});

export type CollectSettings = z.output<typeof collectSchema>;
