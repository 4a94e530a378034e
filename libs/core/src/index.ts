export * from './errors.js';
export * from './random.js';
export * from './text.js';
export * from './time.js';
export * from './zone.js';
