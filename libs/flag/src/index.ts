export type * from './meter-side/application.js';
export type * from './meter-side/line-device.js';
