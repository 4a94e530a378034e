export * from './codes.js';
export * from './decoder.js';
export * from './encode.js';
export * from './options.js';
