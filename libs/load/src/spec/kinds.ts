/** The keys of each kind of load that holds no other load. */
import { z } from 'zod';
import { DAY_MS, SECOND_MS } from '@app/core';
import { annualKWhSchema, clockText, durationText, keysOf, minuteOf } from './fields.js';
import { profileOptionsShape } from './profile-options.js';

/** Keys that every load takes. */
export const commonShape = {
  scale: z
    .number()
    .min(-1e6)
    .max(1e6)
    .optional()
    .describe('Multiplies the load. A negative scale turns import into export.'),
  vary: keysOf({
    scale: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe("Each meter's load is scaled by up to this share either way, such as 0.2."),
    shift: durationText(0, 183 * DAY_MS)
      .optional()
      .describe("Each meter's load comes early or late by up to this long, such as 30m."),
  })
    .optional()
    .describe('Differences from meter to meter, drawn from the seed.'),
};

const operatingPointShape = {
  volts: z.number().min(1).max(1000).optional().describe("RMS voltage. The default is the meter's nominal."),
  amps: z
    .number()
    .min(-10_000)
    .max(10_000)
    .optional()
    .describe('RMS current; negative exports. Give this or watts.'),
  watts: z
    .number()
    .min(-1e7)
    .max(1e7)
    .optional()
    .describe('Active power; negative exports. Give this or amps.'),
  powerFactor: z
    .number()
    .min(-1)
    .max(1)
    .optional()
    .describe('The default is 1. It lags unless leading is set.'),
  leading: z.boolean().optional().describe('The current leads the voltage.'),
  phaseDegrees: z
    .number()
    .min(-360)
    .max(360)
    .optional()
    .describe('The angle by which the current lags, in place of powerFactor.'),
  hertz: z.number().min(40).max(70).optional().describe("The default is the grid's frequency."),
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
  constant: keysOf(operatingPointShape)
    .superRefine(checkOperatingPoint)
    .describe('One operating point, as on a test bench.'),
  ...commonShape,
});

const stepSchema = keysOf({
  for: durationText(SECOND_MS, 3660 * DAY_MS)
    .optional()
    .describe('How long the step lasts. The last may leave it out, and then holds.'),
  ...operatingPointShape,
}).superRefine(checkOperatingPoint);

export const stepsSchema = keysOf({
  steps: z
    .array(stepSchema)
    .min(1)
    .max(10_000)
    .describe("Operating points one after another, from the clock's start."),
  repeat: z.boolean().default(false).describe('Begin again after the last step.'),
  ...commonShape,
}).superRefine(({ steps, repeat }, context) => {
  const index = steps.findIndex((step) => step.for === undefined);
  if (index < 0 || (index === steps.length - 1 && !repeat)) return;
  const message = 'a step needs a duration, unless it is the last of a list that does not repeat';
  context.addIssue({ code: 'custom', path: ['steps', index, 'for'], message });
});

export const fileSchema = keysOf({
  file: z
    .string()
    .min(1)
    .max(4096)
    .describe("A load file, found from the scenario's folder, or the name of an upload."),
  replay: z
    .enum(['loop', 'own-dates'])
    .default('loop')
    .describe("Outside the file's dates, loop keeps weekday and time of day, and own-dates draws nothing."),
  ...profileOptionsShape,
  ...commonShape,
});

const latitude = z
  .number()
  .min(-80)
  .max(80)
  .optional()
  .describe('Degrees north, for the seasons. The default follows the zone.');
const MAX_CHARGING_HOURS_A_YEAR = 9 * 365;

export const MODEL_SCHEMAS = {
  household: keysOf({
    model: z
      .literal('household')
      .describe('A home: morning and evening peaks, appliances, weekends and seasons.'),
    annualKWh: annualKWhSchema.default(3500).describe('Energy in a year.'),
    latitude,
    ...commonShape,
  }),
  commercial: keysOf({
    model: z.literal('commercial').describe('A business, busy while it is open.'),
    annualKWh: annualKWhSchema.default(30_000).describe('Energy in a year.'),
    opens: clockText.default('08:00').describe('Local time.'),
    closes: clockText.default('18:00').describe('Local time.'),
    days: z
      .enum(['mon-fri', 'mon-sat', 'mon-sun'])
      .default('mon-fri')
      .describe('The days on which it opens.'),
    ...commonShape,
  }).refine(({ opens, closes }) => minuteOf(opens) !== minuteOf(closes), {
    path: ['closes'],
    error: 'closes must differ from opens; for round the clock give "00:00" and "24:00"',
  }),
  solar: keysOf({
    model: z.literal('solar').describe('Rooftop solar, which exports.'),
    peakKW: z
      .number()
      .positive()
      .max(100_000)
      .optional()
      .describe("The panels' rating. Give this or annualKWh."),
    annualKWh: annualKWhSchema.optional().describe('Energy generated in a year, in place of peakKW.'),
    latitude,
    longitude: z
      .number()
      .min(-180)
      .max(180)
      .optional()
      .describe('Degrees east, for the time of noon. The default follows the zone.'),
    cloud: z.number().min(0).max(1).default(0.5).describe('From 0, always clear, to 1, mostly overcast.'),
    ...commonShape,
  }).refine(({ peakKW, annualKWh }) => peakKW === undefined || annualKWh === undefined, {
    path: ['peakKW'],
    error: 'give either peakKW or annualKWh',
  }),
  ev: keysOf({
    model: z.literal('ev').describe('An electric car that charges at home.'),
    annualKWh: annualKWhSchema.default(2500).describe('Energy in a year.'),
    chargerKW: z.number().min(0.5).max(400).default(7.4).describe('Power while charging.'),
    from: clockText.default('16:30').describe('Local time from which cars plug in.'),
    ...commonShape,
  }).refine(({ annualKWh, chargerKW }) => annualKWh <= chargerKW * MAX_CHARGING_HOURS_A_YEAR, {
    path: ['annualKWh'],
    error: 'that takes more than 9 hours of charging a day; raise chargerKW',
  }),
  'heat-pump': keysOf({
    model: z.literal('heat-pump').describe('A heat pump, which runs longer the colder it is.'),
    annualKWh: annualKWhSchema.default(4000).describe('Energy in a year.'),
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
