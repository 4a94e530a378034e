export { DEFAULT_DIALECT, type Dialect, dialectSchema } from './dialect.js';
export { FlagError, type FlagErrorCode } from './errors.js';
export type * from './types.js';
