export type { Exchange, Step } from './line.js';
export * from './operations.js';
export { ReaderSession } from './session.js';
export { addressSchema, type MeterTarget, passwordSchema } from './target.js';
