/** Line faults and field events: what they are, whom they hit, and when. */
import { z } from 'zod';
import { durationSchema, parseDuration, parseInstant } from '@app/core';
import { LINE_FAULT_SHAPES, type LineFault } from '@app/flag';
import { METER_EVENT_SHAPES } from '@app/meter';
import { addressSchema, groupNameSchema } from './group.schema.js';
import { LIMITS } from './limits.js';

const fraction = z.number().min(0).max(1);

/** Each key narrows the choice; with none, it is the whole fleet. */
export const aimShape = {
  group: groupNameSchema.optional(),
  gateway: z.int().nonnegative().optional().describe("A gateway's number, from 0, or its port."),
  meters: z.array(addressSchema).min(1).max(LIMITS.namedMeters).optional().describe('Addresses.'),
  share: fraction.optional().describe('This part of the chosen meters, picked by the seed.'),
};

const MOMENT_HINT = 'expected a time after the start such as 2h, or one such as 2026-03-10T06:00:00Z';

export const momentSchema = z
  .union([z.string(), z.literal(0)], MOMENT_HINT)
  .transform((value, context): Moment => {
    const afterStartMs = parseDuration(String(value));
    if (afterStartMs !== undefined) return { afterStartMs };
    const atMs = parseInstant(String(value));
    if (atMs !== undefined) return { atMs };
    context.addIssue({ code: 'custom', message: MOMENT_HINT });
    return z.NEVER;
  });

const windowShape = {
  at: momentSchema.optional().describe('When it begins: a time after the start, or a UTC time.'),
  for: durationSchema.optional().describe('How long it lasts. The default is for ever.'),
};

const faultTiming = z.object({
  ...aimShape,
  ...windowShape,
  probability: fraction.default(1).describe('The chance per session.'),
  first: z.int().min(1).optional().describe("Only each meter's first so many sessions in the window."),
});

const eventTiming = z.object({
  ...aimShape,
  ...windowShape,
  probability: fraction.default(1).describe('The chance per meter.'),
  within: durationSchema
    .default(0)
    .describe('Each meter begins at its own instant, up to this long after `at`.'),
});

export const faultSchema = byKind(LINE_FAULT_SHAPES, faultTiming).transform(({ timing, own }) => ({
  ...timing,
  fault: own as LineFault,
}));

export const eventSchema = byKind(METER_EVENT_SHAPES, eventTiming).transform(({ timing, own }) => ({
  ...timing,
  event: own as EventParameters,
}));

export type Aim = z.output<z.ZodObject<typeof aimShape>>;
export type Moment = { afterStartMs: number } | { atMs: number };
export type EventEntry = z.output<typeof eventSchema>;

type EventShapes = typeof METER_EVENT_SHAPES;
type EventParameters = {
  [Kind in keyof EventShapes]: { kind: Kind } & z.output<z.ZodObject<EventShapes[Kind]>>;
}[keyof EventShapes];

/** One flat entry holds the keys that all kinds share and those of its own kind; this parts them. */
function byKind<Timing extends z.ZodObject>(shapes: Record<string, z.ZodRawShape>, timing: Timing) {
  const options = Object.entries(shapes).map(([kind, shape]) =>
    z.strictObject({ kind: z.literal(kind), ...shape, ...timing.shape }),
  ) as unknown as [z.ZodObject, ...z.ZodObject[]];
  const error = `expected a kind out of: ${Object.keys(shapes).join(', ')}`;
  return z.discriminatedUnion('kind', options, { error }).transform((entry) => {
    const keys = (shared: boolean): unknown =>
      Object.fromEntries(Object.entries(entry).filter(([key]) => key in timing.shape === shared));
    return { timing: keys(true) as z.output<Timing>, own: keys(false) };
  });
}
