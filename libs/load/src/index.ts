export type * from './load.js';
