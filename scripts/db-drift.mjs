// Exits 1 unless the migrations build the very database that the schema describes: npm run db:drift [-- SCHEMA]
import { readFileSync } from 'node:fs';
import { createPool, migrate } from '../dist/libs/db/src/index.js';
import { schemaSql } from './db-schema-sql.mjs';
import { withScratchServer } from './db-scratch.mjs';

const CATALOG = `
  SELECT line FROM (
    SELECT format('column %s.%s %s%s %s', relname, attname, format_type(atttypid, atttypmod),
      CASE WHEN attnotnull THEN ' not null' END, pg_get_expr(adbin, adrelid))
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT format('constraint on %s %s', conrelid::regclass, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
    UNION ALL SELECT format('enum %s %s', enumtypid::regtype, array_agg(enumlabel ORDER BY enumsortorder))
    FROM pg_enum GROUP BY enumtypid
  ) AS catalog(line) WHERE line NOT LIKE '%_prisma_migrations%' ORDER BY line`;

const schema = readFileSync(process.argv[2] ?? new URL('../prisma/schema.prisma', import.meta.url), 'utf8');

const differences = await withScratchServer(async (url) => {
  const pool = createPool(url, 1);
  const catalog = async () => (await pool.query(CATALOG)).rows.map(({ line }) => line.trim());
  try {
    await migrate(pool);
    const migrated = await catalog();
    await pool.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
    await pool.query(await schemaSql(url, undefined, schema));
    const described = await catalog();
    return [
      ...described.filter((line) => !migrated.includes(line)).map((line) => `only in the schema: ${line}`),
      ...migrated
        .filter((line) => !described.includes(line))
        .map((line) => `only in the migrations: ${line}`),
    ];
  } finally {
    await pool.end();
  }
});

if (differences.length === 0) console.log('The migrations match the schema.');
else {
  console.error(`${differences.join('\n')}\nWrite a migration with: npm run db:migration -- NAME`);
  process.exitCode = 1;
}
