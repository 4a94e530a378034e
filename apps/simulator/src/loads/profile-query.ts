/** A load file's options in a URL, where numbers arrive as text. */
import { z } from 'zod';
import { type ProfileOptions, profileOptionsSchema } from '@app/load';

const NUMERIC_KEY = /(Column|^headerLine|^annualKWh|^sheet)$/;

export type ProfileQuery = ProfileOptions;

export const profileQuerySchema = z.preprocess(
  (query: Record<string, unknown>) =>
    Object.fromEntries(
      Object.entries(query).map(([key, value]) => [key, NUMERIC_KEY.test(key) ? numbersIn(value) : value]),
    ),
  profileOptionsSchema,
);

function numbersIn(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(numbersIn);
  return typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}
