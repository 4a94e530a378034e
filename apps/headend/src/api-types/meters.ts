/** The registry: meters, their groups, and ways to add them. */
import type { Page } from './common.js';
import type { Reading, Value } from './readings.js';

/**
 * The first that applies: `retired`; `unreachable` (that alarm is open); `failing` (the last attempt failed);
 * `alarm` (another alarm is open); `unread`; `ok`.
 */
export type MeterState = 'unread' | 'ok' | 'alarm' | 'failing' | 'unreachable' | 'retired';

export type AlarmKind = 'unreachable' | 'outage' | 'tamper' | 'battery' | 'drift' | 'validation';

export interface Meter {
  id: string;
  address: string;
  endpoint: string;
  zone: string;
  group: string;
  model: string | null;
  maxSessions: number;
  dialect: Record<string, unknown> | null;
  expectedSerial: string | null;
  hasPassword: boolean;
  /** It follows the simulator's clock. */
  simulated: boolean;
  retiredAt: string | null;
  state: MeterState;
  alarms: AlarmKind[];
  serial: string | null;
  lastReadAt: string | null;
  lastAttemptAt: string | null;
  /** Failed attempts in a row. */
  failures: number;
  error: { code: string; message: string } | null;
  /** Meter time less true time. */
  driftMs: number | null;
  /** Import less export, at the last readout. */
  powerKW: string | null;
  importKWh: string | null;
  exportKWh: string | null;
  firstPeriodEnd: string | null;
  lastPeriodEnd: string | null;
  periodsStored: number;
  periodsEstimated: number;
  /** Nothing was left to fetch after the last attempt. */
  caughtUp: boolean;
}

/** GET /meters/:id, and the answer to POST /meters and PATCH /meters/:id. DELETE /meters/:id retires (204). */
export interface MeterDetail extends Meter {
  reading: Reading | null;
}

/** Selects meters in GET /meters and GET /export, and in the body of POST /reads. */
export interface MeterFilter {
  /** Part of an id, address, serial number or endpoint, in any case. */
  search?: string;
  group?: string;
  /** GET /meters leaves retired meters out unless this asks for them. */
  state?: MeterState;
  alarm?: AlarmKind;
  /** Up to 1000 ids; in a URL, joined by commas. */
  meters?: string[];
}

export type MeterSort =
  'id' | 'group' | 'endpoint' | 'state' | 'lastReadAt' | 'power' | 'import' | 'export' | 'drift';

/** GET /meters. `offset` lets a table jump; a script pages by cursor. `?format=csv` gives the inventory. */
export interface MeterQuery extends MeterFilter {
  sort?: MeterSort;
  order?: 'asc' | 'desc';
  offset?: number;
  limit?: number;
  cursor?: string;
}

export interface MeterPage extends Page<Meter> {
  /** How many meters match. */
  total: number;
}

/** The body of POST /meters and of POST /connection-tests. */
export interface NewMeter {
  /** Defaults to the address. */
  id?: string;
  address: string;
  endpoint: string;
  password?: string | null;
  zone?: string;
  group?: string;
  model?: string | null;
  maxSessions?: number;
  dialect?: Record<string, unknown> | null;
  expectedSerial?: string | null;
}

/** The body of PATCH /meters/:id. `retired: false` puts a meter back in service. */
export type MeterChange = Partial<Omit<NewMeter, 'id'>> & { retired?: boolean };

/** The answer to POST /connection-tests: 200 whether or not the meter answered. Nothing is stored. */
export interface ConnectionTest {
  ok: boolean;
  durationMs: number;
  identification: string | null;
  values: Value[];
  /** `untried`: none was given, or the readout had failed already. */
  password: 'accepted' | 'refused' | 'untried';
  error: { code: string; message: string } | null;
  trace: TraceEntry[];
}

/** Bytes on the line, with control characters spelled out and passwords masked. */
export interface TraceEntry {
  direction: 'sent' | 'received' | 'note';
  text: string;
  /** Since the first entry. */
  afterMs: number;
}

/**
 * The answer to POST /meters/import (the file as the body; `?dryRun=true` only checks it; `encoding`, `sheet`) and to
 * POST /meters/import-simulator (`{ url? }`). Bad rows give a 400 with `errors`, and nothing is imported.
 */
export interface ImportResult {
  added: number;
  changed: number;
  unchanged: number;
  retired: number;
  warnings: string[];
}

/** An item of GET /groups, and the answer to PUT and DELETE /groups/:name/schedule. */
export interface Group {
  name: string;
  /** In service. */
  meters: number;
  schedule: Schedule;
  /** False if it follows the default. */
  ownSchedule: boolean;
}

/** GET and PUT /schedule (the default), and the body of PUT /groups/:name/schedule. Durations are like `15m`. */
export interface Schedule {
  every: string;
  /** Null leaves clocks alone. */
  correctClockBeyond: string | null;
}
