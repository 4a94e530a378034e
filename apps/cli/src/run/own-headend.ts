/** Flagfleet's own head-end on a scratch database, driven through its API and judged by its export. */
import { HOUR_MS } from '@app/core';
import { startHeadend } from '@app/headend';
import type { Scenario } from '@app/scenario';
import type { Access } from '@app/server';
import { openTable } from '@app/table';
import { auditTable } from '../audit/audit-table.js';
import { bodyOf } from '../audit/simulator-truth.js';
import { ScratchFolder } from '../scratch-folder.js';
import { SimulatorClient } from '../simulator-client.js';
import type { HeadendStats, HeadendUnderTest } from './headend.js';

/** GET /collection. It lists only the newest cycles. */
type Collection = Omit<HeadendStats, 'cycles'> & { cycles: Cycle[] };

interface Cycle {
  group: string;
  start: string;
  durationMs: number;
  merged: number;
}

interface ReadProgress {
  id: string;
  total: number;
  done: number;
  failed: number;
  finishedAt: string | null;
}

export async function startOwnHeadend(
  simulator: SimulatorClient,
  { schedule, groupSchedules, fleet }: Scenario,
  access: Access,
  signal: AbortSignal,
): Promise<HeadendUnderTest & { url: string }> {
  const scratch = new ScratchFolder('run');
  const place = { host: '127.0.0.1', port: 0, access, dataDir: scratch.path() };
  const running = await startHeadend({ ...place, simulatorUrl: simulator.url, schedule, groupSchedules });
  // The two servers take the same token and give the same problem documents.
  const api = new SimulatorClient(running.url, access.token);
  const seenCycles = new Map<string, Cycle>();
  return {
    kind: 'flagfleet',
    url: running.url,
    catchUpTimeoutMs: HOUR_MS,
    async play(clock) {
      // Through the head-end, so that it knows at once.
      await api.json('PATCH', '/lab/clock', clock);
    },
    async stats() {
      const { cycles, latencyMs, ...counts } = await api.json<Collection>('GET', '/collection');
      for (const cycle of cycles) seenCycles.set(`${cycle.start} ${cycle.group}`, cycle);
      const all = [...seenCycles.values()];
      const longestMs =
        all.length > 0 ? all.reduce((most, cycle) => Math.max(most, cycle.durationMs), 0) : null;
      const mergedTurns = all.reduce((sum, cycle) => sum + cycle.merged, 0);
      return {
        ...counts,
        latencyMs: counts.succeeded > 0 ? latencyMs : { p50: null, p95: null, p99: null, max: null },
        cycles: { count: new Set(all.map(({ start }) => start)).size, longestMs, mergedTurns },
      };
    },
    async catchUp(cycles) {
      // The last stage may have joined a moment ago.
      if (fleet.basis.stages.length > 0) await api.json('POST', '/meters/import-simulator', {});
      const { id } = await api.json<ReadProgress>('POST', '/collection/catch-up', { cycles });
      return async () => {
        const { total, done, failed, finishedAt } = await api.json<ReadProgress>('GET', `/reads/${id}`);
        const left = (total - done - failed).toLocaleString('en');
        return finishedAt === null ? `${left} of ${total.toLocaleString('en')} meters to go` : undefined;
      };
    },
    async audit() {
      const table = await openTable(bodyOf(await api.request('GET', '/export?format=csv')));
      return auditTable(table, simulator, { nearMs: fleet.basis.startMs, signal });
    },
    close: () => running.close().finally(scratch.remove),
  };
}
