/** Writes to the registry, within one transaction. One meter and a hundred thousand take the same path. */
import { isDeepStrictEqual } from 'node:util';
import { Columns, type Queryable, epochMs, syncMeters } from '@app/db';
import type { PasswordVault } from '../secrets/password-vault.js';
import { DEFAULTS, type MeterEntry } from './meter-fields.js';

export interface StoredMeter {
  id: string;
  address: string;
  endpoint: string;
  passwordSealed: string | null;
  zone: string;
  group: string;
  model: string | null;
  maxSessions: number;
  dialect: Record<string, unknown> | null;
  expectedSerial: string | null;
  simulated: boolean;
  provisional: boolean;
  retiredMs: number | null;
}

export interface SaveOptions {
  /** Endpoints, beside those of simulated meters already stored, that belong to the attached simulator. */
  readonly simulatedEndpoints?: Iterable<string>;
  /** Marks the meters that this adds. */
  readonly provisional?: boolean;
  /** Asked before a stored meter is changed; false leaves it as it is. */
  readonly mayReplace?: (stored: StoredMeter, entry: MeterEntry) => boolean;
  /** The part of an entry that applies to a meter which is stored already; by default all of it. */
  readonly changesIn?: (entry: MeterEntry) => MeterEntry;
}

const BATCH_SIZE = 5000;

const COLUMNS = new Columns<StoredMeter>({
  id: ['text', (meter) => meter.id],
  address: ['text', (meter) => meter.address],
  endpoint: ['text', (meter) => meter.endpoint],
  password_sealed: ['text', (meter) => meter.passwordSealed],
  zone: ['text', (meter) => meter.zone],
  group_name: ['text', (meter) => meter.group],
  model: ['text', (meter) => meter.model],
  max_sessions: ['int', (meter) => meter.maxSessions],
  dialect: ['json', (meter) => meter.dialect && JSON.stringify(meter.dialect)],
  expected_serial: ['text', (meter) => meter.expectedSerial],
  simulated: ['bool', (meter) => meter.simulated],
  provisional: ['bool', (meter) => meter.provisional],
  retired_at: ['time', (meter) => meter.retiredMs],
});

const SELECT = `SELECT id, address, endpoint, password_sealed AS "passwordSealed", zone, group_name AS "group", model,
  max_sessions AS "maxSessions", dialect, expected_serial AS "expectedSerial", simulated, provisional,
  ${epochMs('retired_at')} AS "retiredMs" FROM unnest($1::text[]) AS given(id) JOIN meter USING (id)`;
const INSERT = `INSERT INTO meter (${COLUMNS.names}) SELECT * FROM ${COLUMNS.source} RETURNING key`;
const UPDATE = `UPDATE meter SET ${COLUMNS.assignments('incoming', 'id')} FROM ${COLUMNS.source}
  WHERE meter.id = incoming.id RETURNING key`;
const SIMULATED_AMONG = `SELECT name FROM unnest($1::text[]) AS given(name),
  LATERAL (SELECT FROM meter WHERE endpoint = name AND simulated LIMIT 1) AS one`;

export class RegistryWriter {
  readonly counts = { added: 0, changed: 0, unchanged: 0, retired: 0 };
  /** The meters that were really written. */
  readonly keys: number[] = [];
  /** Those that came into service, or got another address or endpoint. */
  readonly placed: StoredMeter[] = [];

  constructor(
    readonly client: Queryable,
    private readonly vault: PasswordVault,
  ) {}

  async save(entries: readonly MeterEntry[], options: SaveOptions = {}): Promise<void> {
    const simulated = new Set([
      ...(options.simulatedEndpoints ?? []),
      ...(await this.simulatedAmong(entries)),
    ]);
    for (let first = 0; first < entries.length; first += BATCH_SIZE) {
      const batch = entries.slice(first, first + BATCH_SIZE);
      const { rows } = await this.client.query<StoredMeter>(SELECT, [batch.map((entry) => entry.id)]);
      const storedById = new Map(rows.map((row) => [row.id, row]));
      const added: StoredMeter[] = [];
      const changed: StoredMeter[] = [];
      for (const entry of batch) {
        const stored = storedById.get(entry.id);
        if (stored && options.mayReplace?.(stored, entry) === false) continue;
        const next = stored
          ? this.merge(stored, options.changesIn?.(entry) ?? entry, simulated)
          : this.merge(blankMeter(entry.id, options), entry, simulated);
        if (takesNewPlace(stored, next)) this.placed.push(next);
        if (!stored) added.push(next);
        else if (isDeepStrictEqual(next, { ...stored })) this.counts.unchanged++;
        else changed.push(next);
      }
      this.counts.added += await this.write(INSERT, added);
      this.counts.changed += await this.write(UPDATE, changed);
    }
  }

  /** Retires the meters that were registered from the simulator and are no longer among its addresses. */
  async retireSimulatedBut(addresses: readonly string[]): Promise<void> {
    const { rows } = await this.client.query<{ key: number }>(
      `UPDATE meter SET retired_at = now() WHERE simulated AND id = address AND retired_at IS NULL
       AND NOT EXISTS (SELECT FROM unnest($1::text[]) AS given(name) WHERE name = address) RETURNING key`,
      [addresses],
    );
    for (const { key } of rows) this.keys.push(key);
    this.counts.retired += rows.length;
  }

  async finish(): Promise<void> {
    if (this.keys.length === 0) return;
    // Until autovacuum comes by, the planner would take a freshly filled table for an empty one.
    const isLarge = this.keys.length >= BATCH_SIZE;
    if (isLarge) await this.client.query('ANALYZE (SKIP_LOCKED) meter');
    await syncMeters(this.client, this.keys);
    if (isLarge) await this.client.query('ANALYZE (SKIP_LOCKED) meter_state, meter_due');
  }

  private merge(stored: StoredMeter, entry: MeterEntry, simulated: ReadonlySet<string>): StoredMeter {
    const { password, retired, ...fields } = entry;
    const next = { ...stored, ...fields };
    if (fields.endpoint !== undefined) next.simulated = simulated.has(fields.endpoint);
    if (retired !== undefined) next.retiredMs = retired ? (stored.retiredMs ?? Date.now()) : null;
    if (password === null) next.passwordSealed = null;
    else if (password !== undefined && !this.vault.holds(stored.passwordSealed, password))
      next.passwordSealed = this.vault.seal(password);
    return next;
  }

  private async simulatedAmong(entries: readonly MeterEntry[]): Promise<string[]> {
    const endpoints = new Set(entries.flatMap((entry) => entry.endpoint ?? []));
    const { rows } = await this.client.query<{ name: string }>(SIMULATED_AMONG, [[...endpoints]]);
    return rows.map(({ name }) => name);
  }

  private async write(statement: string, meters: readonly StoredMeter[]): Promise<number> {
    if (meters.length === 0) return 0;
    const { rows } = await this.client.query<{ key: number }>(statement, COLUMNS.encode(meters));
    this.keys.push(...rows.map(({ key }) => key));
    return rows.length;
  }
}

function takesNewPlace(stored: StoredMeter | undefined, next: StoredMeter): boolean {
  if (next.retiredMs !== null) return false;
  return stored?.retiredMs !== null || stored.address !== next.address || stored.endpoint !== next.endpoint;
}

function blankMeter(id: string, { provisional = false }: SaveOptions): StoredMeter {
  return {
    ...DEFAULTS,
    id,
    address: '',
    endpoint: '',
    passwordSealed: null,
    simulated: false,
    provisional,
    retiredMs: null,
  };
}
