/** A fleet inside a test's own process, on free loopback ports, driven through its control API. */
import { InputError } from '@app/core';
import { csvLine, openTable } from '@app/table';
import { auditStored } from '../audit/audit-file.js';
import { bodyOf, truthPath } from '../audit/simulator-truth.js';
import { MAX_WORKERS } from '../max-workers.js';
import { readScenario } from '../scenario-argument.js';
import { SimulatorClient } from '../simulator-client.js';
import type {
  Fleet,
  FleetMeter,
  FleetOptions,
  Injected,
  Interval,
  Scenario,
  StoredInterval,
} from './fleet-types.js';
import { rangeOf } from './instants.js';

/** @param scenario an object, a file's path, or the name of a shipped scenario */
export async function startFleet(scenario: Scenario | string, options: FleetOptions = {}): Promise<Fleet> {
  const { workers = 1 } = options;
  if (!Number.isInteger(workers) || workers < 1 || workers > MAX_WORKERS)
    throw new InputError('bad-option', `workers: expected a whole number from 1 to ${MAX_WORKERS}`);
  const { ScenarioSource, startSimulator } = await import('@app/simulator');
  const source = typeof scenario === 'string' ? await readScenario(scenario) : ScenarioSource.of(scenario);
  const running = await startSimulator({
    source,
    host: '127.0.0.1',
    port: 0,
    gatewayPort: 0,
    access: {},
    workers,
  });
  const api = new SimulatorClient(running.url);
  const timeAfter = async (method: string, change?: object) =>
    (await api.json<{ now: string }>(method, '/clock', change)).now;
  return {
    url: running.url,
    meters: async () => (await recordsAt(api, '/meters?format=csv')).map(toMeter),
    inventoryCsv: async () => (await api.request('GET', '/meters?format=csv')).text(),
    now: () => timeAfter('GET'),
    advance: (advance) => timeAfter('PATCH', { advance }),
    async setSpeed(speed) {
      await timeAfter('PATCH', { speed });
    },
    injectFault: (fault) => inject(api, '/faults', fault),
    injectEvent: (event) => inject(api, '/events', event),
    truth: async (selection = {}) =>
      (await recordsAt(
        api,
        truthPath({ ...rangeOf(selection), meters: selection.meters }),
      )) as unknown as Interval[],
    audit: async (stored, selection = {}) =>
      auditStored(bytesOf(stored), api, { ...rangeOf(selection), meters: selection.meters }),
    stats: () => api.json('GET', '/stats'),
    stop: () => running.close(),
  };
}

async function inject(api: SimulatorClient, path: string, entry: object): Promise<Injected> {
  const { id } = await api.json<{ id: string }>('POST', path, entry);
  return {
    id,
    async end() {
      await api.request('DELETE', `${path}/${id}`);
    },
  };
}

/** The rows of a CSV answer, keyed by its headings. */
async function recordsAt(api: SimulatorClient, path: string): Promise<Record<string, string>[]> {
  const table = await openTable(bodyOf(await api.request('GET', path)), { delimiter: ',' });
  const headings = table.head[0]?.cells ?? [];
  const records: Record<string, string>[] = [];
  for await (const rows of table.batches)
    for (const { line, cells } of rows)
      if (line > 1)
        records.push(Object.fromEntries(headings.map((heading, at) => [heading, cells[at] ?? ''])));
  return records;
}

function toMeter({ maxSessions, dialect, ...texts }: Record<string, string>): FleetMeter {
  const parsed: unknown = dialect ? JSON.parse(dialect) : {};
  return { ...texts, maxSessions: Number(maxSessions), dialect: parsed } as FleetMeter;
}

function bytesOf(stored: readonly StoredInterval[] | string | Uint8Array): Uint8Array {
  if (stored instanceof Uint8Array) return stored;
  if (typeof stored === 'string') return Buffer.from(stored);
  const lines = stored.map(({ meter, obis, end, value, unit = 'kWh', quality = 'actual' }) =>
    csvLine([meter, obis, typeof end === 'string' ? end : end.toISOString(), value, unit, quality]),
  );
  return Buffer.from(`meter,obis,end,value,unit,quality\n${lines.join('')}`);
}
