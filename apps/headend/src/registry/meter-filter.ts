/** Selecting meters: one filter for lists, exports and reads on demand. */
import { z } from 'zod';
import { ALARM_KINDS, METER_STATES } from '../shared/answers.js';
import { type Sql, allOf, raw, sql } from '../shared/db.js';
import { nameSchema, plainText } from '../shared/fields.js';

const MAX_IDS = 1000;

/** Conditions refer to these as `m` and `s`. The join is LEFT so that PostgreSQL drops it when `s` is not used. */
export const METERS = raw('meter m LEFT JOIN meter_state s ON s.meter_key = m.key');

/** The state's place in METER_STATES. */
export const STATE_INDEX = raw(`CASE
  WHEN m.retired_at IS NOT NULL THEN 5 WHEN 'unreachable' = ANY(s.alarms) THEN 4 WHEN s.failures > 0 THEN 3
  WHEN s.alarms <> '{}' THEN 2 WHEN s.last_read_at IS NULL THEN 0 ELSE 1 END`);

export const meterFilterShape = {
  search: z
    .string()
    .trim()
    .normalize()
    .max(200)
    .check(plainText)
    .optional()
    .describe('Part of an id, address, serial number or endpoint'),
  group: nameSchema.optional(),
  state: z.enum(METER_STATES).optional(),
  alarm: z.enum(ALARM_KINDS).optional(),
  meter: nameSchema.optional().describe('One id'),
  meters: z
    .union([z.string().transform((list) => list.split(',')), z.array(z.string())])
    .pipe(
      z
        .array(nameSchema)
        .min(1)
        .max(MAX_IDS, `expected at most ${MAX_IDS} ids; select more by group or search`),
    )
    .optional()
    .describe('Ids, joined by commas or as a repeated parameter'),
};

export type MeterSelection = z.output<z.ZodObject<typeof meterFilterShape>>;

/** Retired meters match too; add `IN_SERVICE` where they should not. */
export function matching({ search, group, state, alarm, meter, meters }: MeterSelection): Sql {
  return allOf(
    search ? containing(search) : undefined,
    group !== undefined && sql`m.group_name = ${group}`,
    state !== undefined && sql`${STATE_INDEX} = ${METER_STATES.indexOf(state)}`,
    alarm !== undefined && sql`${alarm} = ANY(s.alarms)`,
    meter !== undefined && sql`m.id = ${meter}`,
    meters !== undefined && sql`m.id = ANY(${meters})`,
  );
}

export const IN_SERVICE = raw('m.retired_at IS NULL');

/** Most searches are for digits, and changing the case of every row would be most of their cost. */
function containing(text: string): Sql {
  const hasCase = text.toLowerCase() !== text.toUpperCase();
  const pattern = `%${text.replace(/[\\%_]/g, '\\$&')}%`;
  const has = (column: string) =>
    hasCase ? sql`lower(${raw(column)}) LIKE lower(${pattern})` : sql`${raw(column)} LIKE ${pattern}`;
  return sql`${has('m.id')} OR ${has('m.address')} OR ${has('m.endpoint')} OR ${has('s.serial')}`;
}
