/** The answers of the routes, for OpenAPI. The compiler holds each to its type in api-types. */
import { STATUS_CODES } from 'node:http';
import { HttpCode, applyDecorators } from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import { z } from 'zod';
import type * as api from '../api-types/index.js';

/** Describes a route, and sets its status. */
export function Answers(summary: string, schema?: z.ZodType, status = 200): MethodDecorator {
  return applyDecorators(
    HttpCode(status),
    ApiOperation({ summary }),
    ApiResponse({
      status,
      description: STATUS_CODES[status] ?? '',
      ...(schema && { standardSchema: schema }),
    }),
    ApiResponse({ status: 'default', description: 'An RFC 9457 problem document', standardSchema: problem }),
  );
}

/** In the order of the digits of the fleet's map. */
export const METER_STATES = ['unread', 'ok', 'alarm', 'failing', 'unreachable', 'retired'] as const;
export const ALARM_KINDS = ['unreachable', 'outage', 'tamper', 'battery', 'drift', 'validation'] as const;

const text = z.string();
const count = z.number();
const time = z.string().meta({ format: 'date-time' });
const decimal = z.string().meta({ format: 'decimal', example: '57.600' });
const error = z.object({ code: text, message: text }).nullable();
const quantity = z.object({ value: text, unit: text.optional() });
const values = z.array(quantity.extend({ id: text, extra: z.array(quantity).optional() }));
const trace = z.array(z.object({ direction: z.enum(['sent', 'received', 'note']), text, afterMs: count }));

const problem = z.object({
  type: text,
  title: text,
  status: count,
  code: text,
  detail: text,
  errors: z.array(z.object({ line: count.optional(), field: text, message: text })).optional(),
}) satisfies z.ZodType<api.Problem>;

export const session = z.object({
  role: z.enum(['operator', 'viewer']),
  simulator: z.boolean(),
  zone: text,
}) satisfies z.ZodType<api.Session>;

export const reading = z.object({
  readAt: time,
  receivedAt: time,
  meterTime: time.nullable(),
  driftMs: count.nullable(),
  identification: text,
  values,
}) satisfies z.ZodType<api.Reading>;

export const meter = z.object({
  id: text,
  address: text,
  endpoint: text,
  zone: text,
  group: text,
  model: text.nullable(),
  maxSessions: count,
  dialect: z.record(text, z.unknown()).nullable(),
  expectedSerial: text.nullable(),
  hasPassword: z.boolean(),
  simulated: z.boolean(),
  retiredAt: time.nullable(),
  state: z.enum(METER_STATES),
  alarms: z.array(z.enum(ALARM_KINDS)),
  serial: text.nullable(),
  lastReadAt: time.nullable(),
  lastAttemptAt: time.nullable(),
  failures: count,
  error,
  driftMs: count.nullable(),
  powerKW: decimal.nullable(),
  importKWh: decimal.nullable(),
  exportKWh: decimal.nullable(),
  firstPeriodEnd: time.nullable(),
  lastPeriodEnd: time.nullable(),
  periodsStored: count,
  periodsEstimated: count,
  caughtUp: z.boolean(),
}) satisfies z.ZodType<api.Meter>;

export const meterDetail = meter.extend({ reading: reading.nullable() }) satisfies z.ZodType<api.MeterDetail>;

export const connectionTest = z.object({
  ok: z.boolean(),
  durationMs: count,
  identification: text.nullable(),
  values,
  password: z.enum(['accepted', 'refused', 'untried']),
  error,
  trace,
}) satisfies z.ZodType<api.ConnectionTest>;

export const importResult = z.object({
  added: count,
  changed: count,
  unchanged: count,
  retired: count,
  warnings: z.array(text),
}) satisfies z.ZodType<api.ImportResult>;

export const schedule = z.object({
  every: text,
  correctClockBeyond: text.nullable(),
}) satisfies z.ZodType<api.Schedule>;

export const group = z.object({
  name: text,
  meters: count,
  schedule,
  ownSchedule: z.boolean(),
}) satisfies z.ZodType<api.Group>;

export const interval = z.object({
  obis: z.enum(['1.29.0', '2.29.0']),
  start: time,
  end: time,
  value: decimal,
  unit: z.literal('kWh'),
  quality: z.enum(['actual', 'suspect', 'estimated']),
}) satisfies z.ZodType<api.Interval>;

export const total = z.object({
  start: time,
  end: time,
  importKWh: decimal,
  exportKWh: decimal,
  periods: count,
  estimated: count,
}) satisfies z.ZodType<api.Total>;

export const series = z.object({
  from: time,
  to: time,
  step: z.enum(['15m', '1h', '1d']),
  zone: text,
  points: z.array(total.extend({ importKW: decimal, exportKW: decimal, suspect: count, meters: count })),
  gaps: z.array(
    z.object({ from: time, to: time, cause: z.enum(['outage', 'clock-change', 'open', 'lost']) }),
  ),
}) satisfies z.ZodType<api.Series>;

export const drift = z.object({ readAt: time, driftMs: count }) satisfies z.ZodType<api.Drift>;

export const attempt = z.object({
  at: time,
  startedAt: time,
  ok: z.boolean(),
  durationMs: count,
  periods: count,
  error,
  trace: trace.nullable(),
}) satisfies z.ZodType<api.Attempt>;

export const event = z.object({
  id: text,
  meter: text,
  group: text,
  at: time,
  kind: text,
  code: text,
  text,
}) satisfies z.ZodType<api.MeterEvent>;

export const alarm = z.object({
  id: text,
  meter: text,
  group: text,
  kind: z.enum(ALARM_KINDS),
  openedAt: time,
  clearedAt: time.nullable(),
  detail: text,
}) satisfies z.ZodType<api.Alarm>;

export const readProgress = z.object({
  id: text,
  target: text,
  from: time.nullable(),
  to: time.nullable(),
  createdAt: time,
  finishedAt: time.nullable(),
  total: count,
  done: count,
  failed: count,
  failures: z.array(z.object({ meter: text, code: text, message: text })),
}) satisfies z.ZodType<api.ReadProgress>;

export const fleet = z.object({
  meters: count,
  metersRead: count,
  metersFailing: count,
  metersCaughtUp: count,
  states: z.record(z.enum(METER_STATES), count),
  openAlarms: count,
  alarms: z.record(z.enum(ALARM_KINDS), count),
  backlog: count,
  periodsStored: count,
  periodsEstimated: count,
  completeness: count.nullable(),
  power: z.object({ importKW: decimal, exportKW: decimal }),
  today: z.object({ start: time, zone: text, importKWh: decimal, exportKWh: decimal }),
  reads: z.object({
    ok: count,
    failed: count,
    successRate: count.nullable(),
    latencyMs: z.object({ p50: count, p95: count, p99: count }).nullable(),
    errors: z.record(text, count),
  }),
  clock: z.object({ now: time, speed: count, simulated: z.boolean() }),
}) satisfies z.ZodType<api.Fleet>;

export const fleetMap = z.object({
  cells: text,
  legend: z.array(z.enum(METER_STATES)),
}) satisfies z.ZodType<api.FleetMap>;
