export * from './start-gateway.js';
export type { Gateway, GatewayMeters, GatewayOptions, GatewaySession } from './types.js';
