/** Fields that several routes take, and how times leave in answers. */
import { z } from 'zod';
import { instantSchema, isoTime } from '@app/core';

/** Not a `regex`, which would reach OpenAPI: its clients read `\p{Cc}` as five letters, and would refuse "homes". */
export const plainText = z.refine<string>(
  (text) => !/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/u.test(text),
  'expected no control characters',
);

/** An id or a name. It stands in URLs, where `.` and `..` would be read as folders. */
export const nameSchema = z
  .string('expected text in quotes')
  .trim()
  // Names that look the same are the same, whichever system's keyboard or clipboard they came through.
  .overwrite((name) => name.normalize().replace(/[\u00A0\u202F]/g, ' '))
  .min(1, 'expected at least one character')
  .max(64, 'expected at most 64 characters')
  .check(plainText)
  .refine((name) => name !== '.' && name !== '..', 'expected more than dots');

export const rangeShape = {
  from: instantSchema.optional().describe('Exclusive, such as 2026-03-10T00:00:00Z'),
  to: instantSchema.optional().describe('Inclusive'),
};

/** Pass to `.check()` of a schema that has `rangeShape`. */
export const rangeInOrder = z.refine<{ from?: number | undefined; to?: number | undefined }>(
  ({ from, to }) => from === undefined || to === undefined || from <= to,
  { path: ['from'], error: 'expected a time before "to"' },
);

/** A time in a cursor: years 0 to 9999. */
export const cursorTimeSchema = z.int().min(-62_167_219_200_000).max(253_402_300_800_000);

export function isoOf(time: Date): string;
export function isoOf(time: Date | null): string | null;
export function isoOf(time: Date | null): string | null {
  return time && isoTime(time.getTime());
}

export function errorOf(
  code: string | null,
  message: string | null,
): { code: string; message: string } | null {
  return code === null ? null : { code, message: message ?? '' };
}
