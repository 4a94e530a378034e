/** The scenario file. */
import { z } from 'zod';
import { durationSchema, formatDuration, instantSchema, zoneSchema } from '@app/core';
import { gatewaySettingsShape } from '@app/flag';
import { gridSettingsSchema } from '@app/load';
import { collectSchema, groupSchema } from './group.schema.js';
import { LIMITS } from './limits.js';
import { runShape } from './run.schema.js';
import { eventSchema, faultSchema } from './trouble.schema.js';

export const speedSchema = z.number().min(0).max(LIMITS.speed);

export const historySchema = durationSchema.refine(
  (ms) => ms <= LIMITS.historyMs,
  `expected at most ${formatDuration(LIMITS.historyMs)}`,
);

const clockSchema = z.strictObject({
  start: instantSchema
    .refine((ms) => ms >= LIMITS.earliestMs && ms <= LIMITS.latestMs, 'expected a year from 2000 to 2099')
    .optional()
    .describe('The default is now.'),
  speed: speedSchema.default(1).describe('Simulated seconds per second. 0 holds the clock still.'),
  history: historySchema
    .default(0)
    .describe('The meters were installed, at zero, this long before the start.'),
  zone: zoneSchema.default('UTC').describe("The meters' local time."),
});

const gatewaysSchema = z
  .strictObject({
    port: z
      .int()
      .min(0)
      .max(65_535)
      .default(6521)
      .describe('The first of a row of ports. 0 takes free ones.'),
    count: z
      .int()
      .min(1)
      .max(LIMITS.gateways)
      .optional()
      .describe('The default is 4, or one for each device.'),
    devices: z
      .array(z.string().min(1).max(256))
      .max(256)
      .default([])
      .describe('The first gateways sit on these serial devices in place of ports.'),
    maxSessions: z
      .int()
      .min(1)
      .max(10_000)
      .optional()
      .describe('The sessions at once per gateway that the inventory offers to a head-end.'),
    ...gatewaySettingsShape,
  })
  .transform((gateways) => ({ ...gateways, count: gateways.count ?? (gateways.devices.length || 4) }))
  .refine(({ port, count }) => port + count <= 65_536, { path: ['count'], error: 'the ports run past 65535' })
  .refine(({ devices, count }) => devices.length <= count, {
    path: ['devices'],
    error: 'there are more devices than gateways',
  });

const stageSchema = z.strictObject({
  at: durationSchema.describe('The time after the start.'),
  meters: z.int().min(0).max(LIMITS.meters).describe('How many meters are in service from then on.'),
});

export const scenarioSchema = z.strictObject({
  $schema: z.string().max(1000).optional(),
  name: z.string().max(100).optional(),
  description: z.string().max(2000).optional(),
  seed: z.int().min(0).max(0xffff_ffff).default(1),
  clock: clockSchema.prefault({}),
  gateways: gatewaysSchema.prefault({}),
  grid: gridSettingsSchema.prefault({}),
  groups: z.array(groupSchema).min(1, 'expected at least one group').max(LIMITS.groups),
  stages: z
    .array(stageSchema)
    .max(LIMITS.stages)
    .default([])
    .describe('Brings the meters into service in steps.'),
  faults: z.array(faultSchema).max(LIMITS.faults).default([]),
  events: z.array(eventSchema).max(LIMITS.events).default([]),
  collect: collectSchema.prefault({}),
  ...runShape,
});

/** A scenario as users write it. */
export type ScenarioEntry = z.output<typeof scenarioSchema>;
