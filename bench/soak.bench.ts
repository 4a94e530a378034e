/** Whether anything grows that should not, over days of simulated time on a bad network. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parse } from 'yaml';
import type { Audit, ReadProgress } from '@app/headend';
import { ROOT } from '../test/support/cli.js';
import { type Server, waitFor } from '../test/support/servers.js';
import { Store } from './harness/collected.js';
import { type Benchmark, type Figure, median } from './harness/figures.js';
import { processUse } from './harness/process-use.js';
import { withLab } from './harness/with-lab.js';

const METERS = 500;
const SPEED = 360;
const MINUTES = 20;
const LOOKS_A_MINUTE = 12;
/** Minutes from the start. By the first, each meter's ring of attempts is full. */
const [EARLY, LATE] = [
  [4, 8],
  [16, 20],
] as const;
const START = '2026-03-09T00:00:00Z';

const tableKiB = (condition: string) => `
  SELECT sum(pg_total_relation_size(relid)) / 1024 FROM pg_stat_user_tables WHERE ${condition}`;

export default {
  about: `${METERS} meters at ${SPEED} times real time under all 15 line faults, for ${MINUTES} minutes`,
  run: () =>
    withLab(async (lab) => {
      const faultyWeek = await readFile(join(ROOT, 'bench/scenarios/faulty-week.yaml'), 'utf8');
      const { faults } = parse(faultyWeek) as { faults: object[] };
      const clock = { start: START, speed: SPEED };
      const simulator = await lab.simulate({ clock, groups: [{ count: METERS }], faults });
      const headend = await lab.headend({ env: { SIMULATOR_URL: simulator.url } });
      const store = new Store(headend);
      const gauges = gaugesOf(simulator, headend, store);
      for (let look = 0, startMs = performance.now(); look < MINUTES * LOOKS_A_MINUTE; look++) {
        await delay(Math.max(0, startMs + ((look + 1) * 60_000) / LOOKS_A_MINUTE - performance.now()));
        for (const gauge of gauges) gauge.values.push(await gauge.read());
      }
      const { matched, missing, pending, duplicated, mismatched, unexpected } = await finalAudit(headend);
      const attempts = (condition: string) =>
        store.number(`SELECT sum(count) FROM attempt_count WHERE ${condition}`);
      return [
        ...gauges.map(lateAgainstEarly),
        { name: 'Attempts that worked', unit: 'in all', samples: [await attempts(`outcome = 'ok'`)] },
        { name: 'Attempts that failed', unit: 'in all', samples: [await attempts(`outcome <> 'ok'`)] },
        { name: 'Audit, matched', unit: 'values', samples: [matched] },
        {
          name: 'Audit, missing or wrong',
          unit: 'values',
          samples: [missing + pending + duplicated + mismatched + unexpected],
          target: { atMost: 0 },
        },
      ];
    }),
} satisfies Benchmark;

/** A refused password waits for the next cycle, which a held clock never brings, so every meter is asked once more. */
async function finalAudit(headend: Server): Promise<Audit> {
  await headend.json('PATCH', '/lab/clock', { speed: 0 });
  const { id } = await headend.json<ReadProgress>('POST', '/collection/catch-up', { cycles: 4 });
  const finished = async () => (await headend.json<ReadProgress>('GET', `/reads/${id}`)).finishedAt;
  await waitFor('the last reads', finished, 600_000);
  return headend.json<Audit>('GET', `/audit?from=${START}`);
}

function gaugesOf(simulator: Server, headend: Server, store: Store) {
  const gauge = (name: string, unit: string, read: () => Promise<number> | number) => ({
    name,
    unit,
    read,
    values: [] as number[],
  });
  const use = (server: Server) => processUse(server.process.child.pid);
  return [
    gauge('Head-end, resident memory', 'MiB', () => use(headend).residentMiB),
    gauge('Simulator, resident memory', 'MiB', () => use(simulator).residentMiB),
    gauge('Head-end, sockets and files', 'open', () => use(headend).descriptors),
    gauge('Simulator, sockets and files', 'open', () => use(simulator).descriptors),
    gauge("The queue's tables", 'KiB', () => store.number(tableKiB(`schemaname <> 'public'`))),
    gauge('Due times and states', 'KiB', () =>
      store.number(tableKiB(`relname IN ('meter_due', 'meter_state')`)),
    ),
  ];
}

function lateAgainstEarly({ name, unit, values }: { name: string; unit: string; values: number[] }): Figure {
  const during = ([from, to]: readonly [number, number]) => [
    median(values.slice(from * LOOKS_A_MINUTE, to * LOOKS_A_MINUTE)),
  ];
  return {
    name: `${name}, minutes ${LATE.join(' to ')}`,
    unit,
    samples: during(LATE),
    baseline: { name: `minutes ${EARLY.join(' to ')}`, samples: during(EARLY) },
    target: { ratioAtMost: 1.25 },
  };
}
