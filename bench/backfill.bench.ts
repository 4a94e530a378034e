/** Fetching a fleet's history, beside the plainest way to put the same rows into the same kind of table. */
import { Store, expectCleanAudit } from './harness/collected.js';
import { type Benchmark, secondsFor } from './harness/figures.js';
import { FIRST_ADDRESS, startHouseholds } from './harness/fleet.js';
import { HELD_CLOCK } from './harness/visit.js';
import { withLab } from './harness/with-lab.js';

const METERS = 1000;
const DAYS = 14;
const PERIODS = METERS * DAYS * 96;
const METERS_A_STATEMENT = 10;

const COLUMNS = {
  meter_key: 'int',
  status: 'int',
  end_at: 'timestamptz',
  quality: 'quality',
  minutes: 'smallint',
  import_kwh: 'numeric',
  export_kwh: 'numeric',
};
const NAMES = Object.keys(COLUMNS);
/** The rows of each statement as array literals, so that the baseline's client has nothing left to do but send them. */
const STATEMENTS = `
  SELECT ${NAMES.map((name) => `array_agg(${name})::text`).join(', ')}
  FROM (SELECT * FROM period ORDER BY meter_key, end_at) AS sorted
  GROUP BY meter_key / ${METERS_A_STATEMENT} ORDER BY meter_key / ${METERS_A_STATEMENT}`;
const INSERT = `INSERT INTO plain (${NAMES.join(', ')}) SELECT * FROM unnest(${Object.values(COLUMNS)
  .map((type, place) => `$${place + 1}::${type}[]`)
  .join(', ')})`;

export default {
  about: '1,000 new meters with 14 days of history each; all processes share the same cores',
  async run(runs) {
    const fills: Awaited<ReturnType<typeof fill>>[] = [];
    while (fills.length < runs) fills.push(await fill());
    return [
      {
        name: 'Periods stored, from the wire',
        unit: '/s',
        samples: fills.map(({ seconds }) => PERIODS / seconds),
        baseline: {
          name: 'INSERT .. unnest on one connection',
          samples: fills.map(({ plainSeconds }) => PERIODS / plainSeconds),
        },
        target: { ratioAtLeast: 0.5 },
      },
      {
        name: 'On disk per period, both channels and the index',
        unit: 'bytes',
        samples: fills.map(({ bytes }) => bytes / PERIODS),
      },
    ];
  },
} satisfies Benchmark;

function fill() {
  return withLab(async (lab) => {
    const clock = { ...HELD_CLOCK, history: `${DAYS}d` };
    const simulator = await startHouseholds(lab, { meters: METERS, clock });
    const headend = await lab.headend({ env: { SIMULATOR_URL: simulator.url } });
    const store = new Store(headend);
    await store.waitForPeriods(PERIODS);
    // Collection begins before the head-end says that it is ready, so the start is taken from its records.
    const seconds = await store.number(`SELECT date_part('epoch', now() - min(created_at)) FROM meter`);
    await store.waitUntilCaughtUp(METERS);
    await store.expect('periods', PERIODS, `SELECT count(*) FROM period WHERE quality <> 'estimated'`);
    for (let meter = 0; meter < METERS; meter += 97)
      await expectCleanAudit(headend, `meter=${FIRST_ADDRESS + meter}&from=2026-01-01`);
    await store.pool.query('VACUUM period');
    const bytes = await store.number(`SELECT pg_total_relation_size('period')`);
    return { seconds, bytes, plainSeconds: await insertPlainly(store) };
  });
}

async function insertPlainly({ pool }: Store): Promise<number> {
  const { rows } = await pool.query<string[]>({ text: STATEMENTS, rowMode: 'array' });
  await pool.query('CREATE TABLE plain (LIKE period INCLUDING ALL)');
  await pool.query('CHECKPOINT');
  return secondsFor(async () => {
    for (const values of rows) await pool.query({ name: 'plain', text: INSERT, values });
  });
}
