/** Collection's Prometheus metrics. Counters are this process's own; the backlog is the whole head-end's. */
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import type { CollectionStats } from './stats.js';
import type { Outcome } from './store/outcome.js';
import type { ConnectionLimits } from './work/limits.js';

export function countOutcomes(registry: Registry, limits: ConnectionLimits): (outcomes: Outcome[]) => void {
  const registers = [registry];
  const counter = (name: string, help: string, labelNames: string[] = []) =>
    new Counter({ name: `flagfleet_${name}_total`, help, labelNames, registers });
  const attempts = counter('read_attempts', 'Attempts to read a meter, by ok or error code', ['outcome']);
  const periods = counter('periods_stored', 'Periods stored, estimates and replacements included');
  const events = counter('events_collected', 'Logbook entries collected');
  const alarms = counter('alarms_opened', 'Alarms opened', ['kind']);
  const merged = counter('turns_merged', 'Turns left out because a read was a whole cycle late');
  const durations = new Histogram({
    name: 'flagfleet_read_seconds',
    help: 'Time taken by a read that worked',
    buckets: [0.005, 0.025, 0.1, 0.5, 2, 5, 15, 60, 300],
    registers,
  });
  new Gauge({
    name: 'flagfleet_meter_connections',
    help: 'Connections to meters in use',
    registers,
    collect() {
      this.set(limits.open);
    },
  });
  return (outcomes) => {
    const sum = (count: (outcome: Outcome) => number) =>
      outcomes.reduce((total, outcome) => total + count(outcome), 0);
    attempts.inc(
      { outcome: 'ok' },
      sum(({ visit }) => Number(!visit.failure)),
    );
    periods.inc(sum(({ profile }) => profile?.added.length ?? 0));
    events.inc(sum(({ visit }) => visit.entries.length));
    merged.inc(sum(({ next }) => next.cycle.merged));
    for (const { visit, alarms: changes } of outcomes) {
      if (!visit.failure) durations.observe(visit.durationMs / 1000);
      else if (!visit.skipped) attempts.inc({ outcome: visit.failure.code });
      for (const { kind } of changes.opened) alarms.inc({ kind });
    }
  };
}

export function watchBacklog(registry: Registry, stats: CollectionStats): void {
  const registers = [registry];
  const gauge = (name: string, help: string, pick: (backlog: { meters: number; lagMs: number }) => number) =>
    new Gauge({
      name,
      help,
      registers,
      async collect() {
        // The other metrics are wanted most when the database is down.
        this.set(await stats.backlog().then(pick, () => NaN));
      },
    });
  gauge('flagfleet_backlog_meters', 'Meters that are due', ({ meters }) => meters);
  gauge(
    'flagfleet_backlog_lag_seconds',
    'The longest wait of a healthy meter, in clock time',
    ({ lagMs }) => lagMs / 1000,
  );
}
