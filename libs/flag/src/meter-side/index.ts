export type * from './application.js';
export type * from './line-device.js';
