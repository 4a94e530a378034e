export type { AlarmKind } from '../alarms/alarms.js';
export { Clock } from '../clock/clock.js';
export { CollectionModule } from './collection.module.js';
export { LiveBus, type LiveMessage } from './live-bus.js';
export { OnDemand, type ReadProgress, type StoredReading } from './on-demand.js';
export type { CollectionOptions } from './options.js';
export { type Schedule, Schedules } from './schedules.js';
export { CollectionStats, type CollectionSummary } from './stats.js';
