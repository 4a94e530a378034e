/** The line and protocol faults, each with its own parameters. Durations come out as milliseconds. */
import { MINUTE_MS } from '@app/core';
import { z } from 'zod';
import { durationBetween } from '../settings.js';

const MAX_COUNT = 1_000_000;
const count = z.int().min(1).max(MAX_COUNT);
const delay = durationBetween(0, 10 * MINUTE_MS);

const skip = z.int().min(0).max(MAX_COUNT).default(0).describe('How many messages pass unharmed first');
const times = count.optional().describe('How many messages are hit; by default all the rest of the session');

export const LINE_FAULT_SHAPES = {
  latency: {
    delay: delay.prefault('200ms').describe('Added before each reply'),
    jitter: delay.prefault('100ms').describe('Up to this much more, drawn for each reply'),
  },
  'bad-bcc': { skip, times },
  corrupt: { skip, times },
  truncate: { skip, times },
  disconnect: {
    skip,
    reset: z.boolean().default(false).describe('A TCP reset in place of an orderly close'),
  },
  refuse: {},
  silent: {},
  echo: {},
  noise: { bytes: count.max(65_536).default(12).describe('Stray bytes before the identification') },
  parity: { strict: z.boolean().default(false).describe('The reader must send parity in bit 7 too') },
  fragment: {
    pieces: count.min(2).max(1000).default(6).describe('The most pieces that a message is cut into'),
    gap: delay.prefault('5ms').describe('The pause between pieces'),
  },
  drip: {
    skip,
    times: count.default(1).describe('How many messages are hit'),
    bytes: count.default(40).describe('How many bytes of the message come one by one'),
    gap: delay.prefault('25ms').describe('The pause before each of them'),
  },
  nak: { skip, times },
  'error-reply': {
    skip,
    times,
    text: z
      .string()
      .regex(/^[ "-'+-.0->@-~]{1,32}$/, 'expected 1 to 32 ASCII characters, without ( ) * / ! ?')
      .default('ERROR08 BUSY')
      .describe('The text of the error message'),
  },
  'wrong-password': {},
} satisfies Record<string, z.ZodRawShape>;

export type LineFaultKind = keyof typeof LINE_FAULT_SHAPES;

type ParametersOf<Shape extends z.ZodRawShape> = keyof Shape extends never
  ? unknown
  : z.output<z.ZodObject<Shape>>;

export type LineFault<Kind extends LineFaultKind = LineFaultKind> = {
  [K in Kind]: { readonly kind: K } & ParametersOf<(typeof LINE_FAULT_SHAPES)[K]>;
}[Kind];
