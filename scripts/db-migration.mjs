// Writes the migration that leads to prisma/schema.prisma: npm run db:migration -- NAME
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const prisma = new URL('../prisma/', import.meta.url);
// The schema as the newest migration left it.
const migrated = new URL('migrations/migrated.prisma.txt', prisma);

const [name = ''] = process.argv.slice(2);
if (!/^[a-z][a-z0-9_]{0,60}$/.test(name)) {
  console.error('Name the migration in lower case, as in: npm run db:migration -- add_tariffs');
  process.exit(2);
}

await import('./ensure.mjs');
const { schemaSql } = await import('./db-schema-sql.mjs');
const { withScratchServer } = await import('./db-scratch.mjs');

const schema = readFileSync(new URL('schema.prisma', prisma), 'utf8');
const before = existsSync(migrated) ? readFileSync(migrated, 'utf8') : undefined;
const sql = await withScratchServer((url) => schemaSql(url, before, schema));
if (/^(?!--)\S/m.test(sql)) {
  const folder = `migrations/${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}_${name}/`;
  mkdirSync(new URL(folder, prisma));
  writeFileSync(new URL(`${folder}migration.sql`, prisma), `${sql.trimEnd()}\n`);
  console.log(`Wrote prisma/${folder}migration.sql. Read it before you commit it.`);
} else console.log('The schema needs no migration.');
writeFileSync(migrated, schema);
