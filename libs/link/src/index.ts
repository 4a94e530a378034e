export * from './client/index.js';
export * from './gateway/index.js';
export { Tracer } from './client/trace.js';
