/**
 * The shapes of the head-end's routes and WebSocket messages. Nothing here imports from outside this folder.
 * Routes are under /api/v1. Times are UTC ISO 8601, and measured values are decimal strings.
 */
export type * from './audit.js';
export type * from './common.js';
export type * from './fleet.js';
export type * from './live.js';
export type * from './meters.js';
export type * from './readings.js';
