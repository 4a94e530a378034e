export * from './address.js';
export * from './baud.js';
export * from './characters.js';
export * from './frames.js';
