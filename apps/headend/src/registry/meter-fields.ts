/** What may be said of a meter, in a request's body or an inventory's row. */
import { z } from 'zod';
import { InputError, messageOf, quoted, zoneSchema } from '@app/core';
import { addressSchema, dialectSchema, passwordSchema } from '@app/flag';
import { formatEndpoint, parseEndpoint } from '@app/link';
import { nameSchema } from '../shared/fields.js';

const endpointSchema = z
  .string('expected an endpoint such as tcp://host:port')
  .transform((text, context) => {
    try {
      return formatEndpoint(parseEndpoint(text));
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return z.NEVER;
    }
  })
  .meta({ example: 'tcp://127.0.0.1:6521' });

/** Only the keys that were given are stored, so that the others follow the reader's defaults. */
const givenDialectSchema = z
  .record(z.string(), z.unknown(), 'expected a JSON object')
  .superRefine((given, context) => {
    for (const { path, message } of dialectSchema.safeParse(given).error?.issues ?? [])
      context.addIssue({ code: 'custom', path, message });
  });

const SESSIONS_HINT = 'expected a whole number from 1 to 10000';

export const METER_FIELDS = {
  id: nameSchema.describe('Defaults to the address'),
  address: addressSchema,
  endpoint: endpointSchema,
  password: passwordSchema.nullable().transform((password) => password || null),
  zone: zoneSchema,
  group: nameSchema,
  model: nameSchema.nullable(),
  maxSessions: z.int(SESSIONS_HINT).min(1, SESSIONS_HINT).max(10_000, SESSIONS_HINT),
  dialect: givenDialectSchema.nullable(),
  expectedSerial: nameSchema.nullable(),
};

const anyFields = z.strictObject(METER_FIELDS).partial();

export const newMeterSchema = anyFields.extend({ address: addressSchema, endpoint: endpointSchema });
export const meterChangeSchema = anyFields.omit({ id: true }).extend({ retired: z.boolean().optional() });

export type NewMeter = z.output<typeof newMeterSchema>;
export type MeterChange = z.output<typeof meterChangeSchema>;
/** A field that is left out keeps its stored value, or takes its default. */
export type MeterEntry = MeterChange & { id: string; provisional?: false };

export const DEFAULTS = {
  zone: 'UTC',
  group: 'default',
  model: null,
  maxSessions: 1,
  dialect: null,
  expectedSerial: null,
} as const;

export function entryOf(meter: NewMeter): MeterEntry {
  const id = meter.id ?? meter.address;
  if (!nameSchema.safeParse(id).success)
    throw new InputError('id-needed', 'id: a meter without an address needs an id');
  return { ...meter, id };
}

/** The API must not be a way to open any file of the server. */
export function checkSerialDevice(endpoint: string | undefined, allowed: readonly string[]): void {
  if (endpoint === undefined || parseEndpoint(endpoint).kind !== 'serial' || allowed.includes(endpoint))
    return;
  throw new InputError(
    'serial-device-refused',
    `${quoted(endpoint)} is not a permitted serial device; start the head-end with --serial-device for it`,
  );
}
