export * from './data/index.js';
export * from './meter-side/index.js';
export * from './reader-side/index.js';
export * from './wire/index.js';
