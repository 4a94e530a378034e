export { type Endpoint, formatEndpoint, parseEndpoint } from './endpoint.js';
export type { ProgrammingSession } from './programming.js';
