export { type Endpoint, formatEndpoint, parseEndpoint } from './endpoint.js';
export type { ProgrammingSession } from './programming.js';
export { MeterLink, type MeterLinkOptions } from './meter-link.js';
export { type TraceEvent, Tracer } from './trace.js';
