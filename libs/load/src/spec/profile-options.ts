/** The options that settle or override each guess about a load file. */
import { z } from 'zod';
import { DAY_MS, zoneSchema } from '@app/core';
import { annualKWhSchema, durationText, keysOf } from './fields.js';

const LAYOUTS = ['rows', 'days', 'typical-days', 'list', 'green-button', 'nem12'] as const;
const MEANINGS = ['energy', 'mean-power', 'point-power', 'counter'] as const;
const GAP_RULES = ['like-day', 'linear', 'zero', 'refuse'] as const;

const UNIT_HINT = 'expected one of Wh, kWh, MWh, W, kW, MW';
const COLUMN_HINT = 'expected the heading of a column, or its number from 1';
const name = z.string().min(1).max(200);
const column = z.union([name, z.int().min(1).max(2000)], COLUMN_HINT);
const columns = z.union([column, z.array(column).max(32)], `${COLUMN_HINT}, or a list of them`);

export const profileOptionsShape = {
  zone: zoneSchema.optional(),
  step: durationText(1, 31 * DAY_MS).optional(),
  unit: z
    .string(UNIT_HINT)
    .regex(/^[km]?wh?$/i, UNIT_HINT)
    .optional(),
  meaning: z.enum(MEANINGS).optional(),
  stamp: z.enum(['start', 'end']).optional(),
  order: z.enum(['oldest-first', 'newest-first']).optional(),
  positive: z.enum(['import', 'export']).optional(),
  start: z
    .string()
    .regex(
      /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/,
      'expected a date such as 2026-01-05, or a time such as 2026-01-05T06:00',
    )
    .optional(),
  gaps: z.enum(GAP_RULES).optional(),
  annualKWh: annualKWhSchema.optional(),
  dayFactor: z.enum(['bdew', 'none']).optional(),
  meter: z.union([name, z.int()], 'expected the name of a meter in the file').optional(),
  preset: name.optional(),
  layout: z.enum(LAYOUTS).optional(),
  timeColumn: columns.optional(),
  endColumn: columns.optional(),
  importColumn: columns.optional(),
  exportColumn: columns.optional(),
  voltageColumn: columns.optional(),
  reactiveColumn: columns.optional(),
  channelColumn: columns.optional(),
  importChannel: z.union([name, z.array(name).max(32)], 'expected a label or a list of labels').optional(),
  exportChannel: z.union([name, z.array(name).max(32)], 'expected a label or a list of labels').optional(),
  meterColumn: columns.optional(),
  headerLine: z.int().min(0).max(1000).optional(),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  delimiter: z
    .string()
    .regex(/^(tab|space|[^"\r\n])$/, 'expected one character, tab or space')
    .optional(),
  encoding: z.string().max(40).optional(),
  sheet: column.optional(),
};

export const profileOptionsSchema = keysOf(profileOptionsShape);
export type ProfileOptions = z.output<typeof profileOptionsSchema>;

export type Layout = (typeof LAYOUTS)[number];
export type Meaning = (typeof MEANINGS)[number];
export type GapRule = (typeof GAP_RULES)[number];

/** The command line's spelling of an option. */
export function flagOf(key: string): string {
  return `--${key.replace('KWh', 'Kwh').replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** A file and how to read it. Equal file specs give equal profiles. */
export type FileSpec = { file: string } & ProfileOptions;
