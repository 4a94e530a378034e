/** What has happened to the fleet since this process started. */
import { Counter, Gauge, type Registry } from 'prom-client';
import type { Fleet } from '../fleet/fleet.js';
import { SESSION_OUTCOMES } from '../shard/tally.js';
import { metersHit, timesFired } from '../trouble/views.js';

export function statsOf(fleet: Fleet) {
  const durations = fleet.tally.sessionMicroseconds;
  const atPercentile = (percent: number) =>
    durations.count === 0 ? null : durations.percentile(percent) / 1000;
  return {
    sessions: sessionsOf(fleet),
    /** Those in which any fault has fired. */
    sessionsHit: Number(Atomics.load(fleet.tally.sessionsHit, 0)),
    /** The meters that have been asked at least once. */
    metersAsked: fleet.columns.reduce(
      (sum, { sessions }) => sum + sessions.reduce((n, each) => n + Math.sign(each), 0),
      0,
    ),
    sessionMs: {
      p50: atPercentile(50),
      p95: atPercentile(95),
      p99: atPercentile(99),
      max: atPercentile(100),
    },
    faults: faultsOf(fleet),
    events: sumByKind(fleet.plan.events.map((event) => [event.entry.event.kind, metersHit(fleet, event)])),
    workers: fleet.pool.workers.map((worker) => worker.busyness),
    workerRestarts: fleet.pool.restarts,
  };
}

export function registerMetrics(fleet: Fleet, registry: Registry): void {
  const gauge = (name: string, help: string, read: () => number) =>
    new Gauge({
      name: `flagfleet_simulator_${name}`,
      help,
      registers: [registry],
      collect() {
        this.set(read());
      },
    });
  const counter = (name: string, help: string, label: string, read: () => Record<string, number>) =>
    new Counter({
      name: `flagfleet_simulator_${name}_total`,
      help,
      labelNames: [label],
      registers: [registry],
      collect() {
        this.reset();
        for (const [value, count] of Object.entries(read())) this.inc({ [label]: value }, count);
      },
    });
  gauge('meters', 'Meters in service', () => fleet.plan.countInService(fleet.now()));
  gauge('time_seconds', 'Simulated time since 1970', () => fleet.now() / 1000);
  gauge('speed', 'Simulated seconds per second', () => fleet.clock.read().speed);
  gauge('worker_restarts', 'Workers that were started again', () => fleet.pool.restarts);
  counter('sessions', 'FLAG sessions that have ended', 'outcome', () => sessionsOf(fleet));
  counter('faults', 'Line faults that have fired', 'kind', () => faultsOf(fleet));
}

function sessionsOf({ tally }: Fleet) {
  const counts = SESSION_OUTCOMES.map((outcome, place) => [
    outcome,
    Number(Atomics.load(tally.sessions, place)),
  ]);
  return Object.fromEntries(counts) as Record<(typeof SESSION_OUTCOMES)[number], number>;
}

function faultsOf(fleet: Fleet): Record<string, number> {
  return sumByKind(fleet.plan.faults.map((fault) => [fault.entry.fault.kind, timesFired(fleet, fault)]));
}

function sumByKind(counts: [kind: string, count: number][]): Record<string, number> {
  const sums: Record<string, number> = {};
  for (const [kind, count] of counts) sums[kind] = (sums[kind] ?? 0) + count;
  return sums;
}
