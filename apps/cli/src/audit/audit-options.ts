/** The options of `flagfleet audit`, checked. */
import { z } from 'zod';
import { COLUMN_NAMES, obisOf } from '@app/audit';
import { InputError, instantSchema, plainIssue, quoted, zoneSchema } from '@app/core';
import { profileOptionsSchema } from '@app/load';
import type { FileAuditOptions } from './audit-file.js';

const { dateOrder, decimal, delimiter, encoding, sheet } = profileOptionsSchema.shape;
const COLUMN_HINT = `expected NAME=HEADING, with a name out of ${COLUMN_NAMES.join(', ')}`;

const columnSchema = z
  .string()
  .transform((text) => text.split(/=(.*)/s, 2))
  .pipe(z.tuple([z.enum(COLUMN_NAMES, COLUMN_HINT), z.string(COLUMN_HINT).min(1, COLUMN_HINT)], COLUMN_HINT));

const flagsSchema = z
  .object({
    from: instantSchema.optional(),
    to: instantSchema.optional(),
    meters: z.array(z.string().max(200)).min(1, 'expected addresses with commas between them').optional(),
    obis: z
      .array(
        z
          .string()
          .transform(obisOf)
          .pipe(z.enum(['1.29.0', '2.29.0'], 'expected 1.29.0 or 2.29.0')),
      )
      .optional(),
    map: z.string().optional(),
    tolerance: z
      .string()
      .regex(/^\d{1,6}(\.\d{1,15})?$/, 'expected kWh, such as 0.0005')
      .transform(Number)
      .optional(),
    column: z.array(columnSchema).optional(),
    zone: zoneSchema.optional(),
    unit: z
      .string()
      .regex(/^[km]?wh$/i, 'expected Wh, kWh or MWh')
      .optional(),
    dateOrder,
    decimal,
    delimiter,
    encoding,
    sheet,
  })
  .refine(({ from = -Infinity, to = Infinity }) => from < to, {
    path: ['to'],
    error: 'expected a time after --from',
  });

export function auditOptionsOf(flags: Record<string, unknown>): FileAuditOptions {
  const parsed = flagsSchema.safeParse(flags);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const key = String(issue?.path[0]);
    const option = `--${key.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
    throw new InputError(
      'bad-option',
      `${option} ${quoted(String(flags[key]))}: ${plainIssue(issue?.message ?? '')}`,
    );
  }
  const { from, to, obis, map, tolerance, column, ...rest } = parsed.data;
  return {
    ...rest,
    fromMs: from,
    toMs: to,
    obis: new Set(obis).size === 1 ? obis?.[0] : undefined,
    mapFile: map,
    toleranceKWh: tolerance,
    columns: column && Object.fromEntries(column),
  };
}
