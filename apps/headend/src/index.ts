export type * from './api-types/index.js';
export { eraseHeadendData } from './erase-data.js';
export { type HeadendOptions, type RunningHeadend, startHeadend } from './start-headend.js';
