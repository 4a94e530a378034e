/** How one kind of meter departs from the standard, as plain JSON. Parsing a parsed dialect changes nothing. */
import { z } from 'zod';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@app/core';

const milliseconds = (min: number, max: number) => z.int().min(min).max(max);
const optionCharacter = z
  .union([z.string(), z.int().transform(String)])
  .pipe(z.string().regex(/^[0-9A-Z]$/, 'expected one digit or capital letter'));
const dataId = z.string().regex(/^[\w.:*&-]{1,32}$/, 'expected an id such as P.01');

export const dialectSchema = z.strictObject({
  /** `auto` tells A, B and C apart by the identification. D only listens. */
  mode: z.enum(['auto', 'A', 'B', 'C', 'D']).default('auto'),
  checksum: z.enum(['xor', 'sum']).default('xor'),
  allowUnchecked: z.boolean().default(false),
  /** Send even parity in bit 7, for a bridge or port that is set to 8N1. Bit 7 of input is always ignored. */
  parityBit: z.boolean().default(false),
  /** The rate at which a session opens: 300 unless set, or 2400 in mode D. */
  baud: z.int().min(50).max(1_000_000).optional(),
  /** Stay at the opening rate, whatever the meter offers. */
  fixedRate: z.boolean().default(false),
  wakeUp: z.enum(['none', 'normal', 'fast']).default('none'),
  /** The length of a normal wake-up; 66 NULs take the standard's 2.2 s at 300 Bd. */
  wakeUpNuls: z.int().min(1).max(1000).default(66),
  wakeUpPauseMs: milliseconds(0, 10_000).default(1600),
  /** What stands between `/` and the address. */
  request: z
    .union([z.string(), z.int().transform(String)])
    .pipe(z.string().regex(/^[\x22-\x2e\x30-\x40]$/, 'expected one digit or sign, such as ?, # or 2'))
    .default('?'),
  /** V and Y of the option select for a readout. */
  protocolOption: optionCharacter.default('0'),
  readoutOption: optionCharacter.default('0'),
  passwordCommand: z.enum(['P1', 'P2', 'none']).default('P1'),
  readCommand: z.enum(['R1', 'R2', 'R3', 'R4', 'R5', 'R6']).default('R1'),
  /** What stands in the bracket of a register read. */
  readArgument: z
    .union([z.string(), z.int().transform(String)])
    .pipe(z.string().regex(/^[\w;.]{0,32}$/, 'expected up to 32 letters, digits, points or semicolons'))
    .default(''),
  profileCommand: z.enum(['R1', 'R3', 'R5', 'R6']).default('R5'),
  /** Lines per partial block, asked for with R6. */
  blockLines: z.int().min(1).max(9999).default(8),
  profileId: dataId.default('P.01'),
  logbookId: dataId.default('P.98'),
  /** The limits of a range: local time after a season digit, local time alone, or UTC after the digit 2. */
  rangeForm: z.enum(['season', 'plain', 'utc']).default('season'),
  /** Widens each range at both ends, for meters that start late or leave out the limits. */
  rangeOverlapMs: milliseconds(0, DAY_MS).default(0),
  statusBits: z.enum(['vdew', 'metcom']).default('vdew'),
  clockForm: z.enum(['vdew', 'formatted', 'plain', 'separated']).default('vdew'),
  /** The longest silence before a reply or inside one. The standard allows 1.5 s; mobile links add seconds. */
  timeoutMs: milliseconds(10, 10 * MINUTE_MS).default(4000),
  /** The longest wait for a mode D telegram. */
  pushTimeoutMs: milliseconds(10, HOUR_MS).default(30_000),
  /** The longest that one answer may take, with all its blocks. */
  answerTimeoutMs: milliseconds(10, DAY_MS).default(15 * MINUTE_MS),
  /** An answer that falls five timeouts behind this pace is given up. 300 Bd is 30 bytes a second. */
  minBytesPerSecond: z.number().min(0.1).max(1_000_000).default(20),
  /** The pause before each message. Unless set: none over raw TCP, else the meter's minimum reaction time. */
  reactionMs: milliseconds(0, 10_000).optional(),
  /** From the last bit at the old rate to the change. Unless set: a quarter of the meter's minimum reaction time. */
  switchDelayMs: milliseconds(0, 10_000).optional(),
});

export type Dialect = z.output<typeof dialectSchema>;

export const DEFAULT_DIALECT: Dialect = Object.freeze(dialectSchema.parse({}));
