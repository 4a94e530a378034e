/** What a scenario can say about a group's line and about the gateways. Durations come out as milliseconds. */
import { durationSchema, formatDuration, HOUR_MS, DAY_MS, MINUTE_MS, SECOND_MS } from '@app/core';
import { z } from 'zod';
import { BAUD_RATES, OPENING_BAUD } from '../wire/index.js';

const baudSchema = z.literal(BAUD_RATES, `expected one of ${BAUD_RATES.join(', ')}`);

export const lineSettingsSchema = z
  .strictObject({
    timing: z
      .enum(['instant', 'standard'])
      .default('instant')
      .describe('standard: reaction times and baud pacing, as on the wire'),
    mode: z.enum(['A', 'B', 'C', 'D']).default('C').describe('The protocol mode of IEC 62056-21'),
    baud: baudSchema.default(9600).describe('The rate offered in modes B and C'),
    fixedBaud: z.boolean().default(false).describe('The whole session runs at baud, in any mode'),
    strictBaud: z
      .boolean()
      .default(false)
      .describe('An option select must name the offered rate or 300 Bd, as the standard says'),
    reaction: durationBetween(20, 1500)
      .prefault('200ms')
      .describe('The pause before a reply, in standard timing'),
    optionSelectTimeout: durationBetween(100, MINUTE_MS)
      .prefault('2s')
      .describe('How long the meter waits for an option select'),
    inactivityTimeout: durationBetween(100, HOUR_MS)
      .prefault('90s')
      .describe('How long programming mode lasts without a command'),
    blockBytes: z.int().min(16).max(65_536).default(512).describe('The size of a partial block'),
    pushEvery: durationBetween(100, DAY_MS).prefault('10s').describe('The time between telegrams in mode D'),
  })
  .refine((line) => line.mode !== 'B' || line.baud !== OPENING_BAUD, {
    path: ['baud'],
    error: 'mode B cannot offer 300 Bd; use mode A, or a higher rate',
  });

export type LineSettings = z.output<typeof lineSettingsSchema>;

export const gatewaySettingsShape = {
  protocol: z.enum(['raw', 'rfc2217']).default('raw').describe('What the TCP port speaks'),
  bus: z
    .enum(['parallel', 'half-duplex'])
    .default('parallel')
    .describe('half-duplex: one session at a time, and an empty address collides'),
  whenBusy: z
    .enum(['wait', 'ignore'])
    .default('wait')
    .describe('What becomes of a request while another connection has the half-duplex bus'),
  checkPortSettings: z
    .boolean()
    .default(false)
    .describe('An RFC 2217 client gets garbage unless it has ordered the rate at which the meter sends'),
  listenBaud: baudSchema.default(OPENING_BAUD).describe('The rate of a serial port between sessions'),
  maxConnections: z.int().min(1).max(1_000_000).default(20_000).describe('Open connections per gateway'),
  idleTimeout: durationBetween(SECOND_MS / 10, DAY_MS)
    .optional()
    .describe('Closes a connection that has had no session for this long'),
};

export type GatewaySettings = z.output<z.ZodObject<typeof gatewaySettingsShape>>;

export function durationBetween(minMs: number, maxMs: number) {
  return durationSchema.refine(
    (durationMs) => durationMs >= minMs && durationMs <= maxMs,
    `expected a duration from ${formatDuration(minMs)} to ${formatDuration(maxMs)}`,
  );
}
