/** The keys of each kind of load that holds no other load. */
import { z } from 'zod';
import { DAY_MS, SECOND_MS } from '@app/core';
import { annualKWhSchema, clockText, durationText, keysOf, minuteOf } from './fields.js';
import { profileOptionsShape } from './profile-options.js';

/** Keys that every load takes. */
export const commonShape = {
  scale: z.number().min(-1e6).max(1e6).optional(),
  vary: keysOf({
    scale: z.number().min(0).max(1).optional(),
    shift: durationText(0, 183 * DAY_MS).optional(),
  }).optional(),
};

const operatingPointShape = {
  volts: z.number().min(1).max(1000).optional(),
  amps: z.number().min(-10_000).max(10_000).optional(),
  watts: z.number().min(-1e7).max(1e7).optional(),
  powerFactor: z.number().min(-1).max(1).optional(),
  leading: z.boolean().optional(),
  phaseDegrees: z.number().min(-360).max(360).optional(),
  hertz: z.number().min(40).max(70).optional(),
};
export type OperatingPoint = z.output<z.ZodObject<typeof operatingPointShape>>;

function checkOperatingPoint(point: OperatingPoint, context: z.RefinementCtx): void {
  const refuse = (key: string, message: string) => context.addIssue({ code: 'custom', path: [key], message });
  if ((point.amps === undefined) === (point.watts === undefined)) refuse('amps', 'give either amps or watts');
  if (point.phaseDegrees !== undefined && (point.powerFactor !== undefined || point.leading !== undefined))
    refuse('phaseDegrees', 'give either phaseDegrees, or powerFactor and leading');
  const activeShare = point.powerFactor ?? Math.cos(((point.phaseDegrees ?? 0) * Math.PI) / 180);
  if (point.watts !== undefined && activeShare < 0.01)
    refuse('watts', 'watts needs a power factor of 0.01 or more; give amps for other angles');
}

export const constantSchema = keysOf({
  constant: keysOf(operatingPointShape).superRefine(checkOperatingPoint),
  ...commonShape,
});

const stepSchema = keysOf({
  for: durationText(SECOND_MS, 3660 * DAY_MS).optional(),
  ...operatingPointShape,
}).superRefine(checkOperatingPoint);

export const stepsSchema = keysOf({
  steps: z.array(stepSchema).min(1).max(10_000),
  repeat: z.boolean().default(false),
  ...commonShape,
}).superRefine(({ steps, repeat }, context) => {
  const index = steps.findIndex((step) => step.for === undefined);
  if (index < 0 || (index === steps.length - 1 && !repeat)) return;
  const message = 'a step needs a duration, unless it is the last of a list that does not repeat';
  context.addIssue({ code: 'custom', path: ['steps', index, 'for'], message });
});

export const fileSchema = keysOf({
  file: z.string().min(1).max(4096),
  replay: z.enum(['loop', 'own-dates']).default('loop'),
  ...profileOptionsShape,
  ...commonShape,
});

const latitude = z.number().min(-80).max(80).optional();
const MAX_CHARGING_HOURS_A_YEAR = 9 * 365;

export const MODEL_SCHEMAS = {
  household: keysOf({
    model: z.literal('household'),
    annualKWh: annualKWhSchema.default(3500),
    latitude,
    ...commonShape,
  }),
  commercial: keysOf({
    model: z.literal('commercial'),
    annualKWh: annualKWhSchema.default(30_000),
    opens: clockText.default('08:00'),
    closes: clockText.default('18:00'),
    days: z.enum(['mon-fri', 'mon-sat', 'mon-sun']).default('mon-fri'),
    ...commonShape,
  }).refine(({ opens, closes }) => minuteOf(opens) !== minuteOf(closes), {
    path: ['closes'],
    message: 'closes must differ from opens; for round the clock give "00:00" and "24:00"',
  }),
  solar: keysOf({
    model: z.literal('solar'),
    peakKW: z.number().positive().max(100_000).optional(),
    annualKWh: annualKWhSchema.optional(),
    latitude,
    longitude: z.number().min(-180).max(180).optional(),
    cloud: z.number().min(0).max(1).default(0.5),
    ...commonShape,
  }).refine(({ peakKW, annualKWh }) => peakKW === undefined || annualKWh === undefined, {
    path: ['peakKW'],
    message: 'give either peakKW or annualKWh',
  }),
  ev: keysOf({
    model: z.literal('ev'),
    annualKWh: annualKWhSchema.default(2500),
    chargerKW: z.number().min(0.5).max(400).default(7.4),
    from: clockText.default('16:30'),
    ...commonShape,
  }).refine(({ annualKWh, chargerKW }) => annualKWh <= chargerKW * MAX_CHARGING_HOURS_A_YEAR, {
    path: ['annualKWh'],
    message: 'that takes more than 9 hours of charging a day; raise chargerKW',
  }),
  'heat-pump': keysOf({
    model: z.literal('heat-pump'),
    annualKWh: annualKWhSchema.default(4000),
    latitude,
    ...commonShape,
  }),
};

export type ModelName = keyof typeof MODEL_SCHEMAS;
export type ModelSpec<Name extends ModelName = ModelName> = z.output<(typeof MODEL_SCHEMAS)[Name]>;
export type ConstantSpec = z.output<typeof constantSchema>;
export type StepsSpec = z.output<typeof stepsSchema>;
export type ReplaySpec = z.output<typeof fileSchema>;
export type CommonSpec = z.output<z.ZodObject<typeof commonShape>>;
