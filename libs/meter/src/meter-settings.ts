/** A group's `meter:` key: what the factory builds and programs. With nothing set it is an ideal FE. */
import { z } from 'zod';
import { DAY_MS, HOUR_MS, MINUTE_MS, parseDuration } from '@app/core';
import { PARAMETER_NAMES, PARAMETERS } from './chip/parameters.js';

export const PROFILE_CHANNELS = ['1.29.0', '2.29.0', '1.5.0', '2.5.0', '1.8.0', '2.8.0'] as const;
export type ProfileChannel = (typeof PROFILE_CHANNELS)[number];

const SPREAD_HINT = 'expected a number, or { mean, deviation } for a seeded spread';

/** One value for the whole group, or a normal distribution, cut at three deviations, that each meter draws from. */
function spread(min: number, max: number, fallback: number) {
  const value = z.number().min(min).max(max);
  const distribution = z
    .strictObject({ mean: value.default(fallback), deviation: z.number().min(0) })
    .refine(
      ({ mean, deviation }) => mean - 3 * deviation >= min && mean + 3 * deviation <= max,
      `three deviations either side of the mean must lie between ${min} and ${max}`,
    );
  return z.union([value, distribution], `${SPREAD_HINT}, between ${min} and ${max}`).default(fallback);
}
export type Spread = z.output<ReturnType<typeof spread>>;

/** Durations stay text, so that parsed settings can be saved and parsed again. */
function duration(accepts: (durationMs: number) => boolean, hint: string) {
  return z.string(hint).refine((text) => accepts(parseDuration(text) ?? NaN), hint);
}

const timeOfDay = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'expected a time of day such as "06:00"');
const registerKWh = z.number().min(0).max(999_999.999).default(0);

const errors = z.strictObject({
  currentGainPercent: spread(-25, 25, 0),
  voltageGainPercent: spread(-25, 25, 0),
  phaseDegrees: spread(-7, 7, 0),
  referencePpmPerC: spread(-500, 500, 0),
  crystalPpm: spread(-3000, 3000, 0),
  crystalPpmPerC: spread(-10, 10, 0),
  crystalPpmPerC2: spread(-1, 1, -0.034),
});

const profile = z.strictObject({
  period: duration(
    (periodMs) => periodMs % MINUTE_MS === 0 && HOUR_MS % periodMs === 0,
    'expected whole minutes that divide an hour, such as 5m, 15m or 1h',
  ).default('15m'),
  channels: z
    .array(z.enum(PROFILE_CHANNELS))
    .min(1)
    .refine((ids) => new Set(ids).size === ids.length, 'a channel is named twice')
    .default(['1.29.0', '2.29.0']),
  depth: duration(
    (depthMs) => depthMs >= HOUR_MS && depthMs <= 1600 * DAY_MS,
    'expected a duration from 1h to 1600d',
  ).optional(),
});

const firmware = z.strictObject(
  Object.fromEntries(
    PARAMETER_NAMES.map((name) => [
      name,
      z.int().min(PARAMETERS[name].min).max(PARAMETERS[name].max).optional(),
    ]),
  ),
);

export const meterSettingsSchema = z
  .strictObject({
    model: z.enum(['DE', 'FE']).default('FE'),
    password: z
      .string('expected text; put digits in quotes, as in "00000000"')
      .regex(
        /^[^()*/!\P{ASCII}\p{Cc}]{1,32}$/u,
        'expected 1 to 32 printable ASCII characters without ( ) * / !',
      )
      .default('00000000'),
    hertz: z.literal([50, 60]).default(50),
    volts: z.number().min(90).max(1000).default(230),
    vmax: z.number().min(100).max(6000).default(600),
    imax: z.number().min(1).max(6000).optional(),
    sensor: z.enum(['ct', 'shunt']).default('ct'),
    equation: z.literal([0, 1, 2]).default(0),
    balance: z.number().min(0).max(1).default(0.5),
    errors: errors.prefault({}),
    ambientCelsius: spread(-60, 125, 22),
    calibrated: z.boolean().default(false),
    firmware: firmware.prefault({}),
    registers: z.strictObject({ importKWh: registerKWh, exportKWh: registerKWh }).prefault({}),
    profile: profile.prefault({}),
    tariff: z
      .strictObject({
        from: timeOfDay.default('06:00'),
        to: timeOfDay.default('22:00'),
        weekends: z.boolean().default(true),
      })
      .prefault({}),
    billing: z
      .strictObject({
        day: z.union([z.int().min(1).max(28), z.literal('never')], 'expected 1 to 28, or never').default(1),
        keep: z.int().min(1).max(99).default(12),
        inReadout: z.int().min(0).max(99).default(1),
      })
      .prefault({}),
    battery: z
      .strictObject({
        capacityMah: z.number().min(0).max(100_000).default(220),
        modes: z.boolean().default(true),
        awake: duration((awakeMs) => awakeMs >= 0, 'expected a duration such as 30s').default('30s'),
      })
      .prefault({}),
  })
  .refine(({ volts, vmax }) => volts <= vmax, {
    path: ['volts'],
    error: 'is above vmax, where the ADC saturates; raise vmax',
  });

export type MeterSettings = z.output<typeof meterSettingsSchema>;
