/** Flagfleet from a test suite: a fleet on free ports, and a FLAG client. */
export { connect } from './flag-client.js';
export { startFleet } from './start-fleet.js';
export type * from './client-types.js';
export type * from './fleet-types.js';
