/** The commonest reason for a failed run that is no head-end's fault: a meter that never comes back. */
import type { AuditResult } from '@app/audit';
import type { SimulatorClient } from '../simulator-client.js';

/** Of GET /faults and /events. */
interface Entry {
  kind: string;
  until: string | null;
  fired: number;
  probability?: number;
  first?: number;
}

/** A hint if the meters that lack periods were hit by something that had not ended at `endMs`. */
export async function lastingTrouble(
  simulator: SimulatorClient,
  { examples: { missing } }: AuditResult,
  endMs: number,
): Promise<string[]> {
  if (missing.length === 0) return [];
  const lastingAt = async (path: string) => {
    const { items } = await simulator.json<{ items: Entry[] }>('GET', `${path}?limit=1000`);
    return items.filter(({ fired, until }) => fired > 0 && (until === null || Date.parse(until) > endMs));
  };
  const certain = (await lastingAt('/faults')).filter(
    ({ probability = 1, first }) => probability === 1 && first === undefined,
  );
  const outages = (await lastingAt('/events')).filter(({ kind }) => kind === 'outage');
  const suffered = new Set(missing.flatMap(({ faults, events }) => [...faults, ...events]));
  const kinds = new Set(
    [...certain, ...outages].map(({ kind }) => kind).filter((kind) => suffered.has(kind)),
  );
  if (kinds.size === 0) return [];
  return [
    `Still in force at the end, and so through catch-up: ${[...kinds].join(', ')}. If those meters are meant to come back, end that sooner with "for".`,
  ];
}
