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
  zone: zoneSchema
    .optional()
    .describe("The zone of times without an offset. The default is the file's own, or else the meters'."),
  step: durationText(1, 31 * DAY_MS)
    .optional()
    .describe('The length of an interval, such as 15m.'),
  unit: z
    .string(UNIT_HINT)
    .regex(/^[km]?wh?$/i, UNIT_HINT)
    .optional()
    .describe('Wh, kWh, MWh, W, kW or MW.'),
  meaning: z
    .enum(MEANINGS)
    .optional()
    .describe('What a value is: energy in its interval, mean power, a sample of power, or a counter.'),
  stamp: z.enum(['start', 'end']).optional().describe('Which end of its interval a time marks.'),
  order: z.enum(['oldest-first', 'newest-first']).optional().describe('The order of the rows.'),
  positive: z.enum(['import', 'export']).optional().describe('The direction of positive values.'),
  start: z
    .string()
    .regex(
      /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/,
      'expected a date such as 2026-01-05, or a time such as 2026-01-05T06:00',
    )
    .optional()
    .describe('When a file without dates begins. The default is 2018-01-01, a Monday.'),
  gaps: z.enum(GAP_RULES).optional().describe('How gaps are filled. The default is like-day.'),
  annualKWh: annualKWhSchema.optional().describe('Scales the file to this energy a year.'),
  dayFactor: z
    .enum(['bdew', 'none'])
    .optional()
    .describe("Whether typical days take BDEW's factor for the day of the year."),
  meter: z
    .union([name, z.int()], 'expected the name of a meter in the file')
    .optional()
    .describe('Which meter of a file that holds several. The default is the first.'),
  preset: name.optional().describe('Read the file as this known export, or as none.'),
  layout: z.enum(LAYOUTS).optional().describe('The shape of the file.'),
  timeColumn: columns.optional().describe('The columns of date and time, by heading or by number from 1.'),
  endColumn: columns.optional().describe("The columns of the interval's end."),
  importColumn: columns
    .optional()
    .describe('The columns of import, or of signed net values. Several are added up.'),
  exportColumn: columns.optional().describe('The columns of export. An empty list means none.'),
  voltageColumn: columns.optional().describe('The column of voltage.'),
  reactiveColumn: columns.optional().describe('The columns of reactive power or energy.'),
  channelColumn: columns.optional().describe("The columns that say what a row's value is."),
  importChannel: z
    .union([name, z.array(name).max(32)], 'expected a label or a list of labels')
    .optional()
    .describe('Rows with these labels are import.'),
  exportChannel: z
    .union([name, z.array(name).max(32)], 'expected a label or a list of labels')
    .optional()
    .describe('Rows with these labels are export.'),
  meterColumn: columns.optional().describe('The columns that say whose a row is.'),
  headerLine: z
    .int()
    .min(0)
    .max(1000)
    .optional()
    .describe('The line of the headings, or 0 if there are none.'),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional().describe('The order of day, month and year.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark.'),
  delimiter: z
    .string()
    .regex(/^(tab|space|[^"\r\n])$/, 'expected one character, tab or space')
    .optional()
    .describe('What separates the cells: one character, tab or space.'),
  encoding: z.string().max(40).optional().describe('The encoding of the text, such as windows-1251.'),
  sheet: column
    .optional()
    .describe('The sheet of a workbook or the file of a zip, by name or by number from 1.'),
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
