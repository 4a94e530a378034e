export { Columns, epochMs } from './columns.js';
export { type Database, type DatabaseOptions, openDatabase } from './database.js';
export { type EmbeddedPostgres, startEmbeddedPostgres } from './embedded/server.js';
export { eraseDatabase } from './erase.js';
export * from './generated/client.js';
export { migrate } from './migrate.js';
export { packValues, type StoredValue, unpackValues } from './packed-values.js';
export { createPool, inTransaction, type Queryable } from './pool.js';
export { syncMeters } from './sync-meters.js';
