export { type AuditResult, type AuditScope, type Trouble, Auditor, fillTrouble, isClean } from './auditor.js';
export { type Example, FINDING_KINDS, type FindingKind } from './compare.js';
export { obisOf } from './read/channels.js';
export { COLUMN_NAMES, type ColumnName } from './read/columns.js';
export { IntervalReader, type ReadOptions } from './read/interval-reader.js';
export { readMeterMap } from './read/meter-map.js';
export { type Obis, type StoredRow, type TruthRow, exactKWh, meterKeyOf } from './rows.js';
export { type MeterTruth, truthByMeter } from './truth.js';
