export { DEFAULT_DIALECT, type Dialect, dialectSchema } from './dialect.js';
export { FlagError, type FlagErrorCode } from './errors.js';
export { findValue, shortObis } from './obis.js';
export { meterTimeOf } from './stamps.js';
export { statusNames } from './status.js';
export type * from './types.js';
export { inKiloUnits } from './units.js';
